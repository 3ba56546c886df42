package io.mapgrid.event;

import static io.mapgrid.testing.Heard.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.events.EventCounters;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.testing.Heard;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

/** A listener or a member that misbehaves costs the others nothing. */
class ListenerIsolationTest {

    private static final int MIB = 1 << 20;

    private final Logger log = (Logger) LoggerFactory.getLogger(EventCounters.class);
    private final Queue<String> logged = new ConcurrentLinkedQueue<>();
    private final AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {
        @Override
        protected void append(ILoggingEvent line) {
            logged.add(line.getFormattedMessage());
        }
    };
    private final CompletableFuture<Boolean> released = new CompletableFuture<>();

    @BeforeEach
    void watchLog() {
        appender.start();
        log.addAppender(appender);
        log.setAdditive(false);
    }

    @AfterEach
    void release() {
        released.complete(true);
        log.detachAppender(appender);
        log.setAdditive(true);
    }

    private static TestCluster cluster(int size, Consumer<GridConfig.Builder> settings) {
        return TestCluster.of(size, config -> settings.accept(config.partitionCount(7)));
    }

    private EntryUpdatedListener<Integer, Object> stuck(List<Object> taken) {
        return event -> {
            taken.add(event.getValue() instanceof byte[] bytes ? bytes.length : event.getValue());
            released.join();
        };
    }

    @Test
    void stuckListenerOverflowsAloneAndIsLoggedOnce() {
        try (TestCluster cluster = cluster(2, config -> config.limits(limits -> limits.listenerQueueSize(10)))) {
            GridMap<Integer, Integer> map = cluster.member(0).getMap("slow");
            int key = cluster.keyOwnedBy("slow", cluster.member(1));
            List<Object> taken = new CopyOnWriteArrayList<>();
            Semaphore brisk = new Semaphore(0);
            map.set(key, -1);
            map.addEntryListener(stuck(taken), true);
            map.addEntryListener((EntryUpdatedListener<Integer, Integer>) event -> brisk.release(), true);

            for (int i = 0; i < 100; i++) {
                map.set(key, i);
                brisk.acquireUninterruptibly();
                if (i == 0) {
                    eventually(() -> assertThat(taken).hasSize(1));
                }
            }

            assertThat(map.getLocalMapStats().getDroppedEventCount()).isEqualTo(89);
            assertThat(logged).singleElement().asString().contains("'slow'", "grid.limits.listener-queue-size");
            released.complete(true);
            eventually(() -> assertThat(taken).containsExactly(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10));
        }
    }

    @Test
    void queueIsBoundedInBytesToo() {
        try (TestCluster cluster = cluster(1, config -> {})) {
            GridMap<Integer, byte[]> map = cluster.member(0).getMap("heavy");
            List<Object> taken = new CopyOnWriteArrayList<>();
            byte[] value = new byte[4 * MIB];
            map.set(0, value);
            map.addEntryListener(stuck(taken), true);
            map.set(0, value);
            eventually(() -> assertThat(taken).hasSize(1));

            IntStream.range(0, 10).forEach(i -> map.set(0, value));

            // Each event has an old and a new value, so seven fit into 64 MiB.
            assertThat(map.getLocalMapStats().getDroppedEventCount()).isEqualTo(3);
        }
    }

    @Test
    void throwingListenerHearsTheNextEventAndIsLoggedOnce() {
        try (TestCluster cluster = cluster(1, config -> {})) {
            GridMap<Integer, Integer> map = cluster.member(0).getMap("throwing");
            List<Boolean> interrupted = new CopyOnWriteArrayList<>();
            EntryAddedListener<Integer, Integer> listener = event -> {
                interrupted.add(Thread.currentThread().isInterrupted());
                Thread.currentThread().interrupt();
                throw new AssertionError("on purpose");
            };
            map.addEntryListener(listener, true);

            IntStream.range(0, 50).forEach(i -> map.set(i, i));

            eventually(() -> assertThat(interrupted).hasSize(50).containsOnly(false));
            assertThat(logged).singleElement().asString().contains("'throwing'");
        }
    }

    @Test
    void listenerHasTheApplicationsClassLoaderAndMayCallTheGrid() {
        ClassLoader application = new ClassLoader(getClass().getClassLoader()) {};
        try (TestCluster cluster = cluster(2, config -> config.classLoader(application))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("reentrant");
            int key = cluster.keyOwnedBy("reentrant", cluster.member(1));
            CompletableFuture<ClassLoader> loader = new CompletableFuture<>();
            EntryAddedListener<Integer, String> listener = event -> {
                map.set(event.getKey(), map.get(event.getKey()) + "!");
                map.removeEntryListener(map.addEntryListener(new Heard<>(), true));
                loader.complete(Thread.currentThread().getContextClassLoader());
            };
            map.addEntryListener(listener, false);

            map.set(key, "a");

            assertThat(loader).succeedsWithin(60, SECONDS).isSameAs(application);
            assertThat(map.get(key)).isEqualTo("a!");
        }
    }

    @Test
    void backlogToAFrozenMemberIsBoundedAndItCountsWhatItMissed() {
        try (TestCluster cluster = cluster(2, config -> config.map("frozen", map -> map.backupCount(0)))) {
            GridMember owner = (GridMember) cluster.member(0);
            Grid frozen = cluster.member(1);
            int key = cluster.keyOwnedBy("frozen", owner);
            GridMap<Integer, byte[]> map = owner.getMap("frozen");
            byte[] value = new byte[4 * MIB];
            map.set(key, value);
            frozen.getMap("frozen").addEntryListener((EntryUpdatedListener<Object, Object>) event -> {}, true);

            cluster.pause(frozen);
            IntStream.range(0, 20).forEach(i -> map.set(key, value));

            assertThat(owner.node().peers().backlog(frozen.localMember().id())).isLessThan(73L * MIB);
            assertThat(logged).singleElement().asString().contains("does not take");
            cluster.resume(frozen);
            eventually(() -> {
                LocalMapStats stats = frozen.getMap("frozen").getLocalMapStats();
                assertThat(stats.getDroppedEventCount()).isGreaterThanOrEqualTo(12);
                assertThat(stats.getDroppedEventCount() + stats.getEventOperationCount())
                        .isEqualTo(20);
            });
        }
    }

    @Test
    void asyncContinuationsNeverRunOnTheTransportAndMayBlock() {
        try (TestCluster cluster = cluster(2, config -> {})) {
            GridMap<Integer, Integer> map = cluster.member(0).getMap("async");
            int key = cluster.keyOwnedBy("async", cluster.member(1));

            cluster.pause(cluster.member(1));
            List<CompletableFuture<String>> threads = Stream.<CompletionStage<?>>of(
                            map.setAsync(key, 1),
                            map.getAsync(key),
                            map.putAsync(key, 2),
                            map.putAllAsync(Map.of(key, 3)),
                            map.submitToKey(key, entry -> 1 / (key - entry.getKey())),
                            map.removeAsync(key))
                    .map(call -> call.handle((result, failure) -> {
                                map.get(key);
                                return Thread.currentThread().getName();
                            })
                            .toCompletableFuture())
                    .toList();
            cluster.resume(cluster.member(1));

            // Not by joining, since a thread that waits for a future may run its continuations.
            eventually(() -> assertThat(threads).allMatch(CompletableFuture::isDone));
            assertThat(threads).allSatisfy(thread -> assertThat(thread.join()).startsWith("mapgrid-worker"));
        }
    }
}
