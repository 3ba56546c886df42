package io.mapgrid.containment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.GridMap;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** More queries, processors or listeners hang on one map than a member has workers, and another map does not notice. */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class RunawayCodeTests {

    private static final int MANY = 300;
    private static final AtomicInteger HANGING = new AtomicInteger();
    private static volatile CompletableFuture<Boolean> end;

    private final TestCluster cluster =
            TestCluster.of(2, grid -> grid.partitionCount(7).limits(limits -> limits.callTimeout(Duration.ofHours(1))));
    private final GridMap<Integer, Integer> runaway = cluster.member(0).getMap("runaway");
    private final ExecutorService callers = Executors.newCachedThreadPool();

    @BeforeEach
    void start() {
        end = new CompletableFuture<>();
    }

    @AfterEach
    void stop() {
        end.complete(true);
        cluster.close();
        callers.shutdown();
        await().until(() -> HANGING.get() == 0 && callers.isTerminated());
    }

    @Test
    void queries() {
        runaway.set(cluster.keyOwnedBy("runaway", cluster.member(1)), 0);
        for (int i = 0; i < MANY; i++) {
            callers.execute(() -> assertThat(runaway.values(entry -> hang())).hasSize(1));
        }
        assertOtherMapWorksBeside(64);
        end.complete(true);
        callers.shutdown();
        await().until(callers::isTerminated);
    }

    @Test
    void processors() {
        IntStream.range(0, 4 * MANY).forEach(key -> runaway.submitToKey(key, entry -> hang()));
        assertOtherMapWorksBeside(2 * 128);
    }

    @Test
    void listeners() {
        for (int i = 0; i < MANY; i++) {
            runaway.addEntryListener((EntryAddedListener<Integer, Integer>) event -> hang(), false);
        }
        runaway.set(1, 1);
        assertOtherMapWorksBeside(128);
    }

    private void assertOtherMapWorksBeside(int hanging) {
        await().until(() -> HANGING.get() >= hanging);
        GridMap<Integer, Integer> other = cluster.member(0).getMap("other");
        AtomicInteger heard = new AtomicInteger();
        other.addEntryListener((EntryAddedListener<Integer, Integer>) event -> heard.incrementAndGet(), false);

        IntStream.range(0, 20).forEach(key -> other.executeOnKey(key, entry -> entry.setValue(key)));

        assertThat(other.values(entry -> entry.getValue() < 10)).hasSize(10);
        await().until(() -> heard.get() == 20);
        assertThat(HANGING).hasValue(hanging);
    }

    private static boolean hang() {
        HANGING.incrementAndGet();
        try {
            return end.join();
        } finally {
            HANGING.decrementAndGet();
        }
    }
}
