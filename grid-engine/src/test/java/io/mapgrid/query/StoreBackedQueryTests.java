package io.mapgrid.query;

import static io.mapgrid.query.Predicates.alwaysTrue;
import static io.mapgrid.query.Predicates.equal;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.QueryException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.MapConfig;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import io.mapgrid.testing.UntranslatingStore;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class StoreBackedQueryTests {

    private static class Rows extends MapStoreAdapter<Integer, Product> {
        final Map<Integer, Product> rows = new ConcurrentHashMap<>(Product.upTo(100));

        @Override
        public Product load(Integer key) {
            return rows.get(key);
        }

        @Override
        public Iterable<Integer> loadAllKeys() {
            return rows.keySet();
        }

        @Override
        public void store(Integer key, Product value) {
            rows.put(key, value);
        }
    }

    private static final class QueryableRows extends Rows implements UntranslatingStore<Integer, Product> {
        @Override
        public Stream<Map.Entry<Integer, Product>> rows(Boolean all, List<Query.Order> order, long offset, int limit) {
            return rows.entrySet().stream()
                    .filter(row -> all)
                    .sorted(Map.Entry.comparingByKey())
                    .skip(offset)
                    .limit(limit);
        }
    }

    @Test
    void aMapWithRoomForSomeRowsFlushesAndAsksItsStore() {
        QueryableRows store = new QueryableRows();
        try (TestCluster cluster =
                cluster(m -> m.eviction(e -> e.policy(EvictionPolicy.LRU).size(10))
                        .mapStore(s -> s.implementation(store).writeDelay(Duration.ofHours(1))))) {
            GridMap<Integer, Product> map = cluster.member(0).getMap("products");
            map.set(500, Product.of(500));

            assertThat(Queryable.of(map).count(alwaysTrue())).isEqualTo(101);
            assertThat(Queryable.of(map).select(Query.of(equal("price", 0)))).hasSize(2);
        }
    }

    @Test
    void anyOtherStoreIsRefusedFromAnEvictionUntilAllIsLoadedAgain() {
        try (TestCluster cluster = cluster(m -> m.mapStore(s -> s.implementation(new Rows())))) {
            GridMap<Integer, Product> map = cluster.member(0).getMap("products");
            assertThat(Queryable.of(map).count(alwaysTrue())).isEqualTo(100);

            Grid owner = cluster.member(1);
            assertThat(map.evict(cluster.keyOwnedBy("products", owner))).isTrue();
            assertRefused(map);
            cluster.stop(owner);
            assertRefused(cluster.addMember().getMap("products"));

            map.loadAll(false);
            assertThat(Queryable.of(map).count(alwaysTrue())).isEqualTo(100);
            map.evictAll();
            assertRefused(map);
        }
    }

    @Test
    void aQueryDuringWhichPartitionsAreLostWaitsUntilTheyAreLoadedAgain() {
        AtomicReference<CompletableFuture<Void>> mayLoad = new AtomicReference<>(completedFuture(null));
        Rows store = new Rows() {
            @Override
            public Iterable<Integer> loadAllKeys() {
                mayLoad.get().join();
                return super.loadAllKeys();
            }
        };
        try (TestCluster cluster = cluster(m -> m.backupCount(0).mapStore(s -> s.implementation(store)))) {
            GridMap<Integer, Product> map = cluster.member(0).getMap("products");
            assertThat(Queryable.of(map).count(alwaysTrue())).isEqualTo(100);
            mayLoad.set(new CompletableFuture<>());
            cluster.pause(cluster.member(1));

            CompletableFuture<Long> count = CompletableFuture.supplyAsync(
                    () -> Queryable.of(map).count(alwaysTrue()), task -> new Thread(task).start());
            awaitSearches(map, 2);
            cluster.crash(cluster.member(1));
            awaitSearches(map, 3);
            mayLoad.get().complete(null);

            assertThat(count.join()).isEqualTo(100);
        }
    }

    @Test
    void aStoreThatNamesNoKeysIsRefused() {
        try (TestCluster cluster = cluster(m -> m.mapStore(s -> s.implementation(new MapStoreAdapter<>())))) {
            assertRefused(cluster.member(1).getMap("products"));
        }
    }

    private static void awaitSearches(GridMap<Integer, Product> map, int count) {
        await().atMost(Duration.ofMinutes(1)).until(() -> map.getLocalMapStats().getQueryCount() >= count);
    }

    private static void assertRefused(GridMap<Integer, Product> map) {
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> Queryable.of(map).count(alwaysTrue()))
                .withMessageContaining("only some rows");
    }

    private static TestCluster cluster(Consumer<MapConfig.Builder> settings) {
        return TestCluster.of(2, config -> config.partitionCount(13).map("products", settings));
    }
}
