package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Waiting.advanceUntil;
import static io.mapgrid.behaviour.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import ch.qos.logback.classic.Level;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** One member, so that all of a map's changes make one batch. */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class WriteBehindRetryTests {

    private static final Duration DELAY = Duration.ofHours(1);
    private static final Duration STEP = Duration.ofMillis(250);

    private final Stores stores = new Stores();

    @AutoClose
    private final TestCluster cluster = TestCluster.of(
            1,
            grid -> grid.partitionCount(7)
                    .map(
                            "retried-*",
                            map -> map.mapStore(store -> store.factory(stores).writeDelay(DELAY))));

    private GridMap<Integer, String> mapOver(RecordingStore store) {
        return cluster.member(0).getMap(stores.register("retried", store));
    }

    /** Lets the delay pass in one move, so that everything pending falls due together, and waits for the store. */
    private void drain(GridMap<Integer, String> map) {
        cluster.advance(DELAY);
        advanceUntil(
                cluster,
                STEP,
                () -> assertThat(map.getLocalMapStats().getDirtyEntryCount()).isZero());
    }

    @Test
    void aFailedBatchIsRetriedThreeTimesAndThenStoredEntryByEntry() {
        List<Duration> attempts = new CopyOnWriteArrayList<>();
        RecordingStore store = new RecordingStore();
        store.before(call -> {
            if (call.method().equals("storeAll")) {
                attempts.add(Duration.ofNanos(System.nanoTime()));
                throw new IllegalStateException("no batches");
            }
        });
        GridMap<Integer, String> map = mapOver(store);
        map.setAll(entries(3, "v"));

        drain(map);

        assertThat(store.writes())
                .map(RecordingStore.Call::method)
                .containsExactly("storeAll", "storeAll", "storeAll", "storeAll", "store", "store", "store");
        assertThat(store.rows).isEqualTo(entries(3, "v"));
        assertThat(map.getLocalMapStats().getStoreFailureCount()).isEqualTo(4);
        assertThat(attempts.get(3).minus(attempts.get(0))).isGreaterThan(Duration.ofMillis(2500));
    }

    @Test
    void whatAFailedBatchRemovedFromItsArgumentIsNotRetried() {
        List<Long> pendingAtEachCall = new CopyOnWriteArrayList<>();
        RecordingStore store = new RecordingStore() {
            @Override
            public void storeAll(Map<Integer, String> batch) {
                arrive("storeAll", batch.keySet());
                for (int key : batch.keySet().stream().sorted().limit(5).toList()) {
                    write(key, batch.remove(key));
                }
                if (!batch.isEmpty()) {
                    throw new IllegalStateException("five at most");
                }
            }
        };
        GridMap<Integer, String> map = mapOver(store);
        map.setAll(entries(12, "v"));
        store.before(call -> pendingAtEachCall.add(map.getLocalMapStats().getDirtyEntryCount()));

        drain(map);

        assertThat(store.writes().stream().skip(1))
                .flatMap(RecordingStore.Call::keys)
                .containsExactlyInAnyOrder(5, 6, 7, 8, 9, 10, 11);
        assertThat(store.rows).isEqualTo(entries(12, "v"));
        assertThat(pendingAtEachCall)
                .isSortedAccordingTo(Collections.reverseOrder())
                .allMatch(count -> count <= 12);
    }

    @Test
    void aFailedDeleteAllGoesKeyByKeyForWhatItLeftInItsArgument() {
        RecordingStore store = new RecordingStore() {
            @Override
            public void deleteAll(Collection<Integer> keys) {
                arrive("deleteAll", keys);
                write(0, null);
                keys.remove(0);
                throw new IllegalStateException("one at most");
            }
        };
        store.rows.putAll(entries(3, "v"));
        GridMap<Integer, String> map = mapOver(store);
        entries(3, "v").keySet().forEach(map::delete);

        drain(map);

        assertThat(store.writes())
                .map(String::valueOf)
                .containsExactlyInAnyOrder("deleteAll[0, 1, 2]", "delete[1]", "delete[2]");
        assertThat(store.rows).isEmpty();
    }

    @Test
    void anEntryThatIsAlwaysRefusedHoldsUpNoOtherAndIsNamedByFlush() {
        RecordingStore store = new RecordingStore() {
            @Override
            public void store(Integer key, String value) {
                storeAll(Map.of(key, value));
            }

            @Override
            public void storeAll(Map<Integer, String> batch) {
                if (batch.containsValue("bad")) {
                    throw new IllegalArgumentException("violates a constraint");
                }
                super.storeAll(batch);
            }
        };
        GridMap<Integer, String> map = mapOver(store);
        map.setAll(Map.of(1111, "a", 2222, "bad", 3333, "c"));

        assertThatThrownBy(map::flush)
                .isInstanceOf(MapStoreException.class)
                .hasMessageContainingAll(map.getName(), "2222")
                .hasMessageNotContaining("1111");

        assertThat(store.rows).isEqualTo(Map.of(1111, "a", 3333, "c"));
        assertThat(map.getLocalMapStats().getDirtyEntryCount()).isEqualTo(1);
        map.set(2222, "good");
        map.flush();
        assertThat(store.history(2222)).containsExactly("good");
    }

    @Test
    void anErrorFromTheStoreDoesNotEndTheWriter() {
        RecordingStore store = new RecordingStore();
        store.before(call -> {
            if (call.writes()) {
                store.recover();
                throw new NoClassDefFoundError("a driver");
            }
        });
        GridMap<Integer, String> map = mapOver(store);
        map.set(1, "a");

        drain(map);

        assertThat(store.writes()).hasSize(2);
        assertThat(store.rows).isEqualTo(Map.of(1, "a"));
    }

    @Test
    void anOutageCausesNoCallAndNoLogLineForEachEntry() {
        RecordingStore store = new RecordingStore();
        store.refuseWrites();
        GridMap<Integer, String> map = mapOver(store);
        map.setAll(entries(500, "v"));

        try (Log log = new Log()) {
            cluster.advance(DELAY.plusSeconds(1));
            eventually().until(() -> log.lines(Level.WARN).stream().anyMatch(line -> line.contains(map.getName())));
            int failedCalls = store.writes().size();
            store.recover();
            advanceUntil(
                    cluster, Duration.ofSeconds(1), () -> assertThat(store.rows).isEqualTo(entries(500, "v")));

            assertThat(failedCalls).isLessThan(100);
            assertThat(log.lines(Level.WARN))
                    .filteredOn(line -> line.contains(map.getName()))
                    .hasSizeLessThan(5);
        }
    }
}
