package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.total;
import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static java.util.concurrent.TimeUnit.HOURS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class WriteThroughTests {

    private static final Stores STORES = new Stores();

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(3, WriteThroughTests::configure);

    private static void configure(GridConfig.Builder grid) {
        grid.partitionCount(7).map("through-*", map -> map.mapStore(store -> store.factory(STORES)));
    }

    @AutoClose
    private final Gate gate = Gate.shut();

    @AutoClose
    private final OtherThread other = new OtherThread();

    private final RecordingStore store = new RecordingStore();
    private final String name = STORES.register("through", store);
    private final GridMap<Integer, String> map = CLUSTER.member(0).getMap(name);

    @Test
    void aMissIsLoadedOnceAndBackedUp() {
        store.rows.put(1, "row");

        CLUSTER.members()
                .forEach(member -> assertThat(member.getMap(name).get(1)).isEqualTo("row"));

        assertThat(store.calls("load")).hasSize(1);
        assertThat(store.writes()).isEmpty();
        assertThat(total(CLUSTER, name, LocalMapStats::getStoreLoadCount)).isEqualTo(1);
        eventually().until(() -> total(CLUSTER, name, LocalMapStats::getBackupEntryCount) == 1);
    }

    @Test
    void concurrentMissesOfOneKeyMakeOneLoad() {
        store.rows.put(1, "row");
        store.afterReading(call -> gate.pass());

        List<CompletionStage<String>> reads = IntStream.range(0, 30)
                .mapToObj(read ->
                        CLUSTER.member(read % 3).<Integer, String>getMap(name).getAsync(1))
                .toList();
        gate.awaitArrival();
        gate.open();

        assertThat(reads.stream().map(Waiting::result)).containsOnly("row");
        assertThat(store.calls("load")).hasSize(1);
    }

    @Test
    void writesSeeTheValueThatIsOnlyInTheStore() {
        store.rows.putAll(entries(4, "row"));

        assertThat(map.put(0, "new")).isEqualTo("row0");
        assertThat(map.putIfAbsent(1, "new")).isEqualTo("row1");
        assertThat(map.merge(2, "+", String::concat)).isEqualTo("row2+");
        assertThat(map.remove(3)).isEqualTo("row3");

        assertThat(store.rows).isEqualTo(Map.of(0, "new", 1, "row1", 2, "row2+"));
    }

    @Test
    void anEvictedOrExpiredEntryKeepsItsRowAndIsLoadedAgain() {
        map.set(1, "evicted");
        map.set(2, "expired", 1, HOURS);

        map.evict(1);
        CLUSTER.advance(Duration.ofHours(1));

        assertThat(map.size()).isZero();
        assertThat(map.getAll(Set.of(1, 2, 3))).isEqualTo(Map.of(1, "evicted", 2, "expired"));
    }

    @Test
    void aWriteThatTheStoreRefusesFailsAndChangesNothing() {
        map.set(1, "old");
        store.refuseWrites();

        List<ThrowingCallable> writes = List.of(
                () -> map.set(1, "new"),
                () -> map.put(2, "new"),
                () -> map.remove(1),
                () -> map.putAll(Map.of(1, "new")),
                () -> map.merge(1, "+", String::concat),
                () -> map.executeOnKey(1, entry -> entry.setValue("new")),
                map::clear);
        writes.forEach(write -> assertThatThrownBy(write)
                .isInstanceOf(IllegalStateException.class)
                .hasMessage("the database is down"));

        assertThat(map.entrySet()).containsExactly(Map.entry(1, "old"));
        assertThat(total(CLUSTER, name, LocalMapStats::getStoreFailureCount)).isGreaterThanOrEqualTo(writes.size());
        store.recover();
        assertThat(map.put(1, "new")).isEqualTo("old");
        assertThat(store.history(1)).containsExactly("old", "new");
    }

    @Test
    void aLoadThatFailsFailsItsCallAndIsNotRemembered() {
        store.rows.put(1, "row");
        store.afterReading(call -> {
            throw new IllegalStateException("cannot read");
        });

        assertThatThrownBy(() -> map.get(1))
                .isInstanceOf(IllegalStateException.class)
                .hasMessage("cannot read");
        assertThatThrownBy(() -> map.getAll(Set.of(1))).hasMessage("cannot read");
        assertThatThrownBy(() -> map.put(1, "new")).hasMessage("cannot read");

        store.afterReading(call -> {});
        assertThat(map.get(1)).isEqualTo("row");
    }

    @Test
    void aSlowStoreCallHoldsUpOnlyItsOwnKeyAndIsNotVisibleEarly() {
        map.set(-1, "old");
        store.before(call -> {
            if (call.keys().contains(-1)) {
                gate.pass();
            }
        });
        CompletionStage<Void> slow = map.setAsync(-1, "new");
        gate.awaitArrival();
        CompletableFuture<String> behind = other.startBlocked(() -> map.put(-1, "newer"));

        entries(100, "v").forEach(map::set);

        assertThat(map.values()).contains("old");
        assertThat(gate.arrivals()).isEqualTo(1);
        gate.open();
        result(slow);
        assertThat(result(behind)).isEqualTo("new");
        assertThat(store.history(-1)).containsExactly("old", "new", "newer");
    }

    @Test
    void clearDeletesOnlyTheRowsOfEntriesInMemory() {
        store.rows.put(-1, "never loaded");
        map.setAll(entries(30, "v"));

        map.clear();

        assertThat(store.rows).containsOnlyKeys(-1);
    }

    @Test
    void aWriteThatTheStoreTookBeforeItsOwnerCrashedIsInTheMapAndAppliedOnce() {
        RecordingStore hanging = new RecordingStore() {
            @Override
            public void store(Integer key, String value) {
                super.store(key, value);
                if (value.equals("a+") && gate.arrivals() == 0) {
                    gate.pass();
                }
            }
        };
        try (TestCluster cluster = TestCluster.of(3, WriteThroughTests::configure)) {
            GridMap<Integer, String> caller = cluster.member(0).getMap(STORES.register("through", hanging));
            int key = cluster.keyOwnedBy(caller.getName(), cluster.member(2));
            caller.set(key, "a");
            CompletionStage<String> append = caller.submitToKey(key, entry -> entry.setValue(entry.getValue() + "+"));
            gate.awaitArrival();

            cluster.crash(cluster.member(2));

            assertThat(result(append)).isEqualTo("a");
            assertThat(caller.get(key)).isEqualTo("a+");
            assertThat(hanging.rows).isEqualTo(Map.of(key, "a+"));
        }
    }

    @Test
    void aWriteThatTheStoreRefusedDoesNotComeBackAfterACrash() {
        try (TestCluster cluster = TestCluster.of(2, WriteThroughTests::configure)) {
            GridMap<Integer, String> caller = cluster.member(0).getMap(name);
            int key = cluster.keyOwnedBy(name, cluster.member(1));
            caller.set(key, "old");
            store.refuseWrites();
            assertThatThrownBy(() -> caller.set(key, "refused")).hasMessage("the database is down");
            store.recover();

            cluster.crash(cluster.member(1));

            assertThat(caller.put(key, "new")).isEqualTo("old");
            assertThat(store.history(key)).containsExactly("old", "new");
        }
    }
}
