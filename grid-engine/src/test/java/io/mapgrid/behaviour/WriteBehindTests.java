package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.total;
import static io.mapgrid.behaviour.Waiting.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class WriteBehindTests {

    private static final Stores STORES = new Stores();

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(3, WriteBehindTests::configure);

    private static void configure(GridConfig.Builder grid) {
        grid.partitionCount(31)
                .map(
                        "default",
                        map -> map.mapStore(store -> store.factory(STORES).writeDelay(Duration.ofHours(1))))
                .map("every-*", map -> map.mapStore(store -> store.writeCoalescing(false)))
                .map("batched-*", map -> map.mapStore(store -> store.writeBatchSize(50)))
                .map("quick-*", map -> map.mapStore(store -> store.writeDelay(Duration.ofMillis(20))));
    }

    @AutoClose
    private final Gate gate = Gate.shut();

    private final RecordingStore store = new RecordingStore();

    private GridMap<Integer, String> newMap(String kind) {
        return CLUSTER.member(0).getMap(STORES.register(kind, store));
    }

    private static long pending(GridMap<?, ?> map) {
        return total(CLUSTER, map.getName(), LocalMapStats::getDirtyEntryCount);
    }

    @Test
    void aChangeIsStoredWhenTheDelayOfItsKeysFirstChangeHasPassed() {
        GridMap<Integer, String> map = newMap("behind");
        map.set(1, "first");
        CLUSTER.advance(Duration.ofMinutes(50));
        map.set(1, "second");

        assertThat(store.writes()).isEmpty();
        assertThat(pending(map)).isEqualTo(1);
        assertThat(total(CLUSTER, map.getName(), LocalMapStats::getOldestPendingWriteAge))
                .isBetween(MINUTES.toMillis(50), MINUTES.toMillis(53));

        CLUSTER.advance(Duration.ofMinutes(10));

        eventually().until(() -> pending(map) == 0);
        assertThat(store.history(1)).containsExactly("second");
        assertThat(total(CLUSTER, map.getName(), LocalMapStats::getStoreWriteCount))
                .isEqualTo(1);
    }

    @Test
    void aDelayBelowASecondNeedsNoFlush() {
        newMap("quick").setAll(entries(20, "v"));

        eventually().untilAsserted(() -> assertThat(store.rows).isEqualTo(entries(20, "v")));
    }

    @Test
    void withoutCoalescingEveryChangeIsStoredInOrder() {
        GridMap<Integer, String> map = newMap("every");
        map.set(1, "a");
        map.set(1, "b");
        map.delete(1);
        map.set(1, "c");
        assertThat(pending(map)).isEqualTo(4);

        map.flush();

        assertThat(store.history(1)).containsExactly("a", "b", "deleted", "c");
    }

    @Test
    void flushWritesEveryMembersChangesInBatchesThatSpanPartitions() {
        GridMap<Integer, String> map = newMap("batched");
        map.setAll(entries(600, "v"));

        map.flush();

        assertThat(store.rows).isEqualTo(entries(600, "v"));
        assertThat(store.writes())
                .hasSizeLessThan(25)
                .allMatch(call -> call.keys().size() <= 50);
        assertThat(pending(map)).isZero();
    }

    @Test
    void theStoreGetsTheValueAsItWasWritten() {
        Map<Integer, Basket> rows = new ConcurrentHashMap<>();
        GridMap<Integer, Basket> baskets = CLUSTER.member(0)
                .getMap(STORES.register("behind", new MapStoreAdapter<Integer, Basket>() {
                    @Override
                    public void store(Integer key, Basket value) {
                        rows.put(key, value);
                    }
                }));
        Basket basket = Basket.of("tea");
        baskets.set(1, basket);
        basket.items.add("too late");

        baskets.flush();

        assertThat(rows).isEqualTo(Map.of(1, Basket.of("tea")));
    }

    @Test
    void aPendingChangeIsWhatALoadFinds() {
        GridMap<Integer, String> map = newMap("behind");
        store.rows.putAll(entries(4, "stale"));
        map.set(0, "new");
        map.set(1, "new");
        map.delete(2);
        map.delete(3);

        map.evictAll();

        assertThat(map.get(0)).isEqualTo("new");
        assertThat(map.get(2)).isNull();
        assertThat(map.getAll(Set.of(1, 3))).isEqualTo(Map.of(1, "new"));
        map.loadAll(Set.of(0, 1, 2, 3), true);
        assertThat(map.entrySet()).containsExactlyInAnyOrder(Map.entry(0, "new"), Map.entry(1, "new"));
    }

    @Test
    void evictingOrExpiringADirtyEntryLosesNoWrite() {
        GridMap<Integer, String> map = newMap("behind");
        map.set(1, "evicted");
        map.set(2, "expired", 1, MINUTES);
        map.evict(1);
        CLUSTER.advance(Duration.ofMinutes(2));
        eventually().until(() -> total(CLUSTER, map.getName(), LocalMapStats::getOwnedEntryCount) == 0);

        map.flush();

        assertThat(store.rows).isEqualTo(Map.of(1, "evicted", 2, "expired"));
    }

    @Test
    void aTransientWriteNeitherReachesTheStoreNorCancelsAPendingOne() {
        GridMap<Integer, String> map = newMap("behind");
        map.set(1, "durable");

        map.putTransient(1, "transient", 0, SECONDS);
        map.putTransient(2, "transient", 0, SECONDS);
        map.flush();

        assertThat(store.rows).isEqualTo(Map.of(1, "durable"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"behind", "every"})
    void clearTakesItsPlaceInTheOrderOfWrites(String kind) {
        GridMap<Integer, String> map = newMap(kind);
        map.setAll(entries(10, "stored"));
        map.flush();
        map.setAll(entries(20, "pending"));

        map.clear();
        map.set(1, "after");
        map.flush();

        assertThat(store.rows).isEqualTo(Map.of(1, "after"));
    }

    @Test
    void twoStoreCallsForOneKeyNeverOverlap() {
        GridMap<Integer, String> map = newMap("quick");
        store.before(call -> {
            if (call.writes() && call.keys().contains(1)) {
                gate.pass();
            }
        });
        map.set(1, "first");
        gate.awaitArrival();

        map.set(1, "second");
        CLUSTER.advance(Duration.ofSeconds(5));

        eventually().during(Duration.ofMillis(300)).until(() -> gate.arrivals() == 1);
        assertThat(map.get(1)).isEqualTo("second");
        gate.open();
        eventually().until(() -> pending(map) == 0);
        assertThat(store.history(1)).containsExactly("first", "second");
    }

    @Test
    void aFullQueueRefusesTheWriteAndDropsNothing() {
        try (TestCluster cluster =
                TestCluster.of(1, grid -> configure(grid.limits(limits -> limits.pendingWrites(20))))) {
            GridMap<Integer, String> map = cluster.member(0).getMap(STORES.register("behind", store));
            store.before(call -> {
                if (call.writes()) {
                    gate.pass();
                }
            });
            entries(20, "v").forEach(map::set);

            assertThatThrownBy(() -> map.set(20, "refused"))
                    .isInstanceOf(ReachedMaxSizeException.class)
                    .hasMessageContaining("grid.limits.pending-writes");

            assertThat(map.entrySet()).isEqualTo(entries(20, "v").entrySet());
            gate.awaitArrival();
            gate.open();
            map.flush();
            assertThat(store.rows).isEqualTo(entries(20, "v"));
            map.set(20, "accepted");
            assertThat(map.get(20)).isEqualTo("accepted");
        }
    }
}
