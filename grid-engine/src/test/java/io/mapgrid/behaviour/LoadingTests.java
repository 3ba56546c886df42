package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.entries;
import static io.mapgrid.behaviour.Fixtures.inParallel;
import static io.mapgrid.behaviour.Fixtures.total;
import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.MapInterceptor;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InitialMode;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.store.MapStoreFactory;
import io.mapgrid.testing.TestCluster;
import java.io.Closeable;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class LoadingTests {

    private static final Stores STORES = new Stores();

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(3, LoadingTests::configure);

    private static void configure(GridConfig.Builder grid) {
        grid.partitionCount(31)
                .map(
                        "default",
                        map -> map.mapStore(store -> store.factory(STORES).loadBatchSize(40)))
                .map("eager-*", map -> map.mapStore(store -> store.initialMode(InitialMode.EAGER)))
                .map(
                        "small-*",
                        map -> map.eviction(
                                limit -> limit.policy(EvictionPolicy.LRU).size(50)))
                .map(
                        "light-*",
                        map -> map.eviction(limit -> limit.policy(EvictionPolicy.LRU)
                                .maxSizePolicy(MaxSizePolicy.USED_HEAP_SIZE)
                                .size(1)))
                .map("quorum-*", map -> map.mapStore(store -> store.initialMinimumClusterSize(2)));
    }

    @AutoClose
    private final Gate gate = Gate.shut();

    @AutoClose
    private final OtherThread other = new OtherThread();

    private final RecordingStore store = new RecordingStore();

    private void fillTable(int rows) {
        store.rows.putAll(entries(rows, "row"));
        store.offerKeys(entries(rows, "row").keySet());
    }

    private GridMap<Integer, String> newMap(String kind) {
        return CLUSTER.member(0).getMap(STORES.register(kind, store));
    }

    /** The keys from 0, from a cursor that has to be closed. */
    private static final class Cursor implements Iterator<Integer>, Closeable {
        private final int end;
        private final IntConsumer onEach;
        private int next;
        volatile boolean closed;

        Cursor(int end, IntConsumer onEach) {
            this.end = end;
            this.onEach = onEach;
        }

        @Override
        public boolean hasNext() {
            return next < end;
        }

        @Override
        public Integer next() {
            onEach.accept(next);
            return next++;
        }

        @Override
        public void close() {
            closed = true;
        }
    }

    @Test
    void aLazyMapLoadsOnItsFirstUseAndOnlyOnce() {
        fillTable(300);
        GridMap<Integer, String> map = newMap("lazy");
        assertThat(store.calls()).isEmpty();

        inParallel(
                3,
                member -> assertThat(
                                CLUSTER.member(member).getMap(map.getName()).size())
                        .isEqualTo(300));

        assertThat(store.calls("loadAllKeys")).hasSize(1);
        assertThat(store.calls("loadAll"))
                .allMatch(call -> call.keys().size() <= 40)
                .flatMap(RecordingStore.Call::keys)
                .hasSize(300);
        assertThat(store.writes()).isEmpty();
        assertThat(total(CLUSTER, map.getName(), LocalMapStats::getBackupEntryCount))
                .isEqualTo(300);
    }

    @Test
    void anEagerMapIsLoadedWhenGetMapReturns() {
        fillTable(300);

        GridMap<Integer, String> map = newMap("eager");

        assertThat(total(CLUSTER, map.getName(), LocalMapStats::getOwnedEntryCount))
                .isEqualTo(300);
    }

    @Test
    void nullForTheKeysLoadsNothing() {
        store.rows.put(1, "row");

        assertThat(newMap("eager").size()).isZero();
        assertThat(store.calls()).map(String::valueOf).containsExactly("loadAllKeys[]");
    }

    @Test
    void keysAreStreamedAndTheirCursorIsClosed() {
        store.rows.putAll(entries(5000, "row"));
        AtomicInteger batchesBeforeTheLastKey = new AtomicInteger();
        Cursor cursor = new Cursor(5000, key -> {
            if (key == 4999) {
                batchesBeforeTheLastKey.set(store.calls("loadAll").size());
            }
        });
        store.offerKeys(() -> cursor);

        assertThat(newMap("lazy").size()).isEqualTo(5000);

        assertThat(batchesBeforeTheLastKey).hasValueGreaterThan(50);
        assertThat(cursor.closed).isTrue();
    }

    @Test
    void aFirstLoadWhoseCursorBreaksFailsClosesItAndCanBeTriedAgain() {
        fillTable(100);
        Cursor broken = new Cursor(100, key -> {
            if (key == 60) {
                throw new IllegalStateException("connection reset");
            }
        });
        store.offerKeys(() -> broken);
        GridMap<Integer, String> map = newMap("lazy");

        assertThatThrownBy(map::size).hasStackTraceContaining("connection reset");
        assertThat(broken.closed).isTrue();

        fillTable(100);
        assertThat(map.size()).isEqualTo(100);
    }

    @Test
    void aFirstLoadWhoseBatchFailsCanBeTriedAgain() {
        fillTable(100);
        store.afterReading(call -> {
            throw new IllegalStateException("cannot read");
        });
        GridMap<Integer, String> map = newMap("lazy");

        assertThatThrownBy(map::size).hasStackTraceContaining("cannot read");

        store.afterReading(call -> {});
        assertThat(map.size()).isEqualTo(100);
    }

    @Test
    void loadAllKeepsOrReplacesWhatIsInMemory() {
        fillTable(2);
        GridMap<Integer, String> map = newMap("eager");
        store.rows.putAll(entries(4, "changed"));
        store.offerKeys(List.of(0, 1, 2, 9));

        map.loadAll(false);
        assertThat(map.values()).containsExactlyInAnyOrder("row0", "row1", "changed2");

        map.loadAll(Set.of(0, 3), true);
        assertThat(map.values()).containsExactlyInAnyOrder("changed0", "row1", "changed2", "changed3");

        map.loadAll(true);
        assertThat(map.entrySet()).isEqualTo(entries(4, "changed").entrySet());
        assertThat(store.writes()).isEmpty();
    }

    @Test
    void loadAllThrowsWhatTheStoreThrew() {
        fillTable(2);
        GridMap<Integer, String> map = newMap("eager");
        store.before(call -> {
            throw new IllegalStateException("cannot read");
        });

        assertThatThrownBy(() -> map.loadAll(true))
                .isInstanceOf(IllegalStateException.class)
                .hasMessage("cannot read");
        assertThatThrownBy(() -> map.loadAll(Set.of(1), true))
                .isInstanceOf(IllegalStateException.class)
                .hasMessage("cannot read");
        assertThat(map.size()).isEqualTo(2);
    }

    @Test
    void aReloadReplacesNothingThatIsNewerThanItself() {
        fillTable(2);
        GridMap<Integer, String> map = newMap("eager");
        Set<Integer> read = ConcurrentHashMap.newKeySet();
        store.afterReading(call -> {
            read.addAll(call.keys());
            gate.pass();
        });
        CompletableFuture<?> reload = other.start(Executors.callable(() -> map.loadAll(Set.of(0, 1), true)));
        eventually().until(() -> read.size() == 2);

        CompletableFuture<?> changes = CompletableFuture.allOf(
                map.setAsync(0, "written").toCompletableFuture(),
                map.removeAsync(1).toCompletableFuture());
        // The changes may land before the reload or queue behind it; either way they must win.
        changes.copy().completeOnTimeout(null, 300, MILLISECONDS).join();
        gate.open();
        result(reload);
        result(changes);

        assertThat(map.entrySet()).containsExactly(Map.entry(0, "written"));
        assertThat(store.rows).isEqualTo(Map.of(0, "written"));
    }

    @Test
    void theFirstLoadWaitsForItsMinimumOfMembersAndIsNotRepeatedForLaterOnes() {
        fillTable(100);
        String name = STORES.register("quorum", store);
        try (TestCluster cluster = TestCluster.of(1, LoadingTests::configure)) {
            Grid first = cluster.member(0);
            CompletableFuture<Integer> size =
                    other.startBlocked(() -> first.getMap(name).size());
            assertThat(store.calls()).isEmpty();

            cluster.addMember();
            assertThat(result(size)).isEqualTo(100);

            first.getMap(name).evict(0);
            Grid third = cluster.addMember();
            cluster.stop(first);
            assertThat(third.getMap(name).size()).isEqualTo(99);
            assertThat(store.calls("loadAllKeys")).hasSize(1);
        }
    }

    @Test
    void theFirstLoadCompletesThoughAMemberJoinsAndTheLoadingOneCrashes() {
        AtomicReference<Grid> loading = new AtomicReference<>();
        class Table extends RecordingStore implements MapLoaderLifecycleSupport {
            private Grid member;

            @Override
            public void init(Grid grid, Properties properties, String mapName) {
                member = grid;
                rows.putAll(entries(500, "row"));
            }

            @Override
            public void destroy() {}

            @Override
            public Iterable<Integer> loadAllKeys() {
                boolean first = loading.compareAndSet(null, member);
                return () -> new Cursor(500, key -> {
                    if (first && key == 250) {
                        gate.pass();
                    }
                });
            }
        }
        MapStoreFactory<Integer, String> tables = (name, properties) -> new Table();
        try (TestCluster cluster = TestCluster.of(
                3,
                grid -> grid.partitionCount(31)
                        .map(
                                "table",
                                map -> map.mapStore(
                                        settings -> settings.factory(tables).loadBatchSize(40))))) {
            Grid first = cluster.member(0);
            other.start(() -> first.getMap("table").size());
            gate.awaitArrival();

            Grid joined = cluster.addMember();
            cluster.crash(loading.get());

            assertThat(joined.getMap("table").entrySet())
                    .isEqualTo(entries(500, "row").entrySet());
        }
    }

    private int keysFetched() {
        return store.calls("loadAll").stream()
                .mapToInt(call -> call.keys().size())
                .sum();
    }

    @Test
    void theFirstLoadStopsWhenTheMapIsFullButAReloadLeavesNoStaleValue() {
        fillTable(1000);
        Cursor cursor = new Cursor(1000, key -> {});
        store.offerKeys(() -> cursor);
        GridMap<Integer, String> map = newMap("small");

        assertThat(map.size()).isBetween(100, 150);
        assertThat(keysFetched()).isEqualTo(150);
        assertThat(cursor.closed).isTrue();

        assertThat(map.get(999)).isEqualTo("row999");
        store.rows.put(999, "changed");
        store.offerKeys(
                IntStream.range(0, 1000).map(i -> i < 999 ? i % 10 : i).boxed().toList());
        map.loadAll(true);
        assertThat(map.get(999)).isEqualTo("changed");
    }

    @Test
    void theFirstLoadStopsAtALimitInBytes() {
        store.rows.putAll(entries(2000, "x".repeat(10_000)));
        store.offerKeys(store.rows.keySet());

        assertThat(newMap("light").size()).isPositive();

        assertThat(keysFetched()).isLessThan(500);
    }

    @Test
    void aMissDuringTheFirstLoadCostsItNoRow() {
        Gate batch = Gate.counter();
        RecordingStore onlyInBatches = new RecordingStore() {
            @Override
            public String load(Integer key) {
                gate.pass();
                return null;
            }

            @Override
            public Iterable<Integer> loadAllKeys() {
                // Keys 1 and 2 are being loaded by now, for a read and for a write.
                eventually().until(() -> gate.arrivals() == 2);
                return List.of(1, 2, 3);
            }
        };
        onlyInBatches.rows.putAll(entries(4, "row"));
        onlyInBatches.afterReading(call -> batch.pass());
        try (TestCluster cluster = TestCluster.of(1, LoadingTests::configure)) {
            GridMap<Integer, String> map = cluster.member(0).getMap(STORES.register("lazy", onlyInBatches));
            map.getAsync(1);
            map.removeAsync(2);
            batch.awaitArrival();
            gate.open();

            assertThat(map.keySet()).containsExactlyInAnyOrder(1, 2, 3);
        }
    }

    @Test
    void emptyingAMapDoesNotStartItsFirstLoad() {
        fillTable(1000);
        GridMap<Integer, String> map = newMap("lazy");

        map.clear();
        map.evictAll();
        CLUSTER.member(1).getMap(map.getName()).clear();

        assertThat(store.calls()).isEmpty();
        assertThat(map.size()).isEqualTo(1000);
        map.evict(1);
        map.clear();
        assertThat(store.rows).containsOnlyKeys(1);
    }

    record Marking(Gate after) implements MapInterceptor {
        @Override
        public Object interceptPut(Object oldValue, Object newValue) {
            if (newValue.equals("bad")) {
                throw new IllegalArgumentException("vetoed");
            }
            return newValue.toString().contains(" over ") ? null : newValue + " over " + oldValue;
        }

        @Override
        public void afterPut(Object value) {
            after.pass();
        }
    }

    @Test
    void rowsOfLoadAllAreInterceptedAndThoseOfTheFirstLoadOrAMissAreNot() {
        fillTable(2);
        store.rows.putAll(Map.of(2, "row2", 3, "row3", 4, "bad"));
        GridMap<Integer, String> map = newMap("lazy");
        Gate after = Gate.counter();
        map.addInterceptor(new Marking(after));
        assertThat(map.values()).containsExactlyInAnyOrder("row0", "row1");
        assertThat(map.get(2)).isEqualTo("row2");

        map.loadAll(Set.of(3), false);
        map.loadAll(true);
        assertThatThrownBy(() -> map.loadAll(Set.of(4), true)).hasMessage("vetoed");

        assertThat(map.values())
                .containsExactlyInAnyOrder("row0 over row0", "row1 over row1", "row2", "row3 over null");
        eventually().until(() -> after.arrivals() == 3);
        assertThat(store.writes()).isEmpty();
    }

    record Quoting() implements MapInterceptor {
        @Override
        public Object interceptPut(Object oldValue, Object newValue) {
            return "<" + newValue + ">";
        }

        @Override
        public Object interceptGet(Object value) {
            return value instanceof String text ? text.substring(1, text.length() - 1) : null;
        }
    }

    @Test
    void reloadingEncodesNoRowASecondTime() {
        GridMap<Integer, String> map = newMap("lazy");
        map.addInterceptor(new Quoting());
        map.set(1, "a");

        map.loadAll(Set.of(1), true);
        map.executeOnKey(1, entry -> entry.setValue(entry.getValue() + "b"));

        assertThat(store.rows).containsExactly(Map.entry(1, "<ab>"));
        assertThat(map.get(1)).isEqualTo("ab");
    }
}
