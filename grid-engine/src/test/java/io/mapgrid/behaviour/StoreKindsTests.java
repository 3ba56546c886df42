package io.mapgrid.behaviour;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.EntryStore;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.store.MapStore;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.store.MapStoreFactory;
import io.mapgrid.store.PostProcessingMapStore;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class StoreKindsTests {

    private static final long SLACK = MINUTES.toMillis(2);

    private static TestCluster clusterWith(int members, Consumer<MapStoreConfig.Builder> store) {
        return TestCluster.of(members, grid -> grid.partitionCount(7).map("stored-*", map -> map.mapStore(store)));
    }

    /** Rows that carry their time of expiry. */
    private static final class ExpiringRows extends MapStoreAdapter<Integer, MetadataAwareValue<String>>
            implements EntryStore<Integer, String> {
        final Map<Integer, MetadataAwareValue<String>> rows = new ConcurrentHashMap<>();

        @Override
        public MetadataAwareValue<String> load(Integer key) {
            return rows.get(key);
        }

        @Override
        public void store(Integer key, MetadataAwareValue<String> value) {
            rows.put(key, value);
        }
    }

    private static final class Numbering extends MapStoreAdapter<Integer, Basket> implements PostProcessingMapStore {
        private final AtomicInteger numbers = new AtomicInteger();

        @Override
        public void store(Integer key, Basket basket) {
            basket.items.add("receipt " + numbers.incrementAndGet());
        }
    }

    /** A loader that is no store, and that can be named by its class. */
    public static final class Squares implements MapLoader<Integer, Integer> {
        @Override
        public Integer load(Integer key) {
            return key * key;
        }

        @Override
        public Map<Integer, Integer> loadAll(Collection<Integer> keys) {
            return keys.stream().collect(Collectors.toMap(key -> key, this::load));
        }

        @Override
        public Iterable<Integer> loadAllKeys() {
            return null;
        }
    }

    @Test
    void aLoaderNamedByItsClassIsReadAndNeverWritten() {
        try (TestCluster cluster = clusterWith(2, store -> store.className(Squares.class.getName()))) {
            GridMap<Integer, Integer> map = cluster.member(0).getMap("stored-squares");

            assertThat(map.put(3, 10)).isEqualTo(9);
            assertThat(map.get(3)).isEqualTo(10);
            map.delete(3);
            assertThat(map.get(3)).isEqualTo(9);
        }
    }

    @Test
    void aDisabledStoreIsNeverCalled() {
        RecordingStore rows = new RecordingStore();
        try (TestCluster cluster =
                clusterWith(1, store -> store.implementation(rows).enabled(false))) {
            assertThat(cluster.member(0).getMap("stored-off").put(1, "a")).isNull();
        }
        assertThat(rows.calls()).isEmpty();
    }

    @Test
    void aFactoryUnderAWildcardMakesAStoreForEachMapWhenItIsNeeded() {
        Map<String, RecordingStore> made = new ConcurrentHashMap<>();
        MapStoreFactory<Integer, String> factory = (name, properties) ->
                made.computeIfAbsent(properties.getProperty("schema") + "." + name, table -> new RecordingStore());
        try (TestCluster cluster =
                clusterWith(2, store -> store.factory(factory).property("schema", "shop"))) {
            assertThat(made).isEmpty();

            cluster.member(0).getMap("stored-a").set(1, "a");
            cluster.member(1).getMap("stored-b").set(1, "b");
            cluster.member(1).getMap("unmatched").set(1, "c");

            assertThat(made).containsOnlyKeys("shop.stored-a", "shop.stored-b");
            assertThat(made.get("shop.stored-a").rows).isEqualTo(Map.of(1, "a"));
            assertThat(made.get("shop.stored-b").rows).isEqualTo(Map.of(1, "b"));
        }
    }

    @Test
    void aFactoryThatFailsFailsTheCallAndIsAskedAgain() {
        AtomicBoolean ready = new AtomicBoolean();
        MapStoreFactory<Integer, Integer> factory = (name, properties) -> {
            if (!ready.get()) {
                throw new IllegalStateException("no schema yet");
            }
            return new Squares();
        };
        try (TestCluster cluster = clusterWith(1, store -> store.factory(factory))) {
            assertThatThrownBy(() -> cluster.member(0).getMap("stored-late").get(3))
                    .hasStackTraceContaining("no schema yet");

            ready.set(true);

            assertThat(cluster.member(0).getMap("stored-late").get(3)).isEqualTo(9);
        }
    }

    @Test
    void aStoreIsInitializedBeforeItsFirstCallAndDestroyedAfterItsLastWrite() {
        List<String> life = new CopyOnWriteArrayList<>();
        AtomicReference<Grid> given = new AtomicReference<>();
        class Pooled extends RecordingStore implements MapLoaderLifecycleSupport {
            @Override
            public void init(Grid grid, Properties properties, String mapName) {
                given.set(grid);
                life.add("init " + mapName + " " + properties.getProperty("url"));
                before(call -> life.add(call.writes() ? "write" : call.method()));
            }

            @Override
            public void destroy() {
                life.add("destroy");
            }
        }
        try (TestCluster cluster = clusterWith(
                1,
                store -> store.implementation(new Pooled())
                        .property("url", "db:1")
                        .writeDelay(Duration.ofHours(1)))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("stored-pooled");
            assertThat(map.size()).isZero();
            map.set(1, "a");

            assertThat(given.get().localMember()).isEqualTo(cluster.member(0).localMember());
            cluster.stop(cluster.member(0));
        }

        assertThat(life).containsExactly("init stored-pooled db:1", "loadAllKeys", "write", "destroy");
    }

    @Test
    void theMapAndItsBackupKeepWhatAPostProcessingStoreMadeOfTheValue() {
        Numbering numbering = new Numbering();
        try (TestCluster cluster = clusterWith(2, store -> store.implementation(numbering))) {
            GridMap<Integer, Basket> map = cluster.member(0).getMap("stored-baskets");
            int key = cluster.keyOwnedBy("stored-baskets", cluster.member(1));

            map.set(key, Basket.of("tea"));
            assertThat(map.get(key)).isEqualTo(Basket.of("tea", "receipt 1"));
            map.executeOnKey(key, entry -> entry.setValue(Basket.of("milk")));

            cluster.crash(cluster.member(1));
            assertThat(map.get(key)).isEqualTo(Basket.of("milk", "receipt 2"));
        }
    }

    @Test
    void anOrdinaryStoreCannotChangeTheValue() {
        MapStore<Integer, Basket> meddling = new MapStoreAdapter<>() {
            @Override
            public void store(Integer key, Basket basket) {
                basket.items.clear();
            }
        };
        try (TestCluster cluster = clusterWith(1, store -> store.implementation(meddling))) {
            GridMap<Integer, Basket> map = cluster.member(0).getMap("stored-baskets");

            map.set(1, Basket.of("tea"));

            assertThat(map.get(1)).isEqualTo(Basket.of("tea"));
        }
    }

    @Test
    void anEntryLoaderSetsWhenEachEntryExpires() {
        ExpiringRows table = new ExpiringRows();
        long now = System.currentTimeMillis();
        table.rows.put(1, new MetadataAwareValue<>("an hour", now + HOURS.toMillis(1)));
        table.rows.put(2, new MetadataAwareValue<>("for ever"));
        table.rows.put(3, new MetadataAwareValue<>("past", now - HOURS.toMillis(1)));
        try (TestCluster cluster = clusterWith(2, store -> store.implementation(table))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("stored-tokens");

            assertThat(map.get(1)).isEqualTo("an hour");
            assertThat(map.get(3)).isNull();
            assertThat(map.getAll(Set.of(2, 3))).isEqualTo(Map.of(2, "for ever"));
            assertThat(map.getEntryView(1).getExpirationTime()).isCloseTo(now + HOURS.toMillis(1), within(SLACK));

            cluster.advance(Duration.ofMinutes(61));
            assertThat(map.keySet()).containsExactly(2);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3600})
    void anEntryStoreIsToldWhenEachEntryExpires(int writeDelaySeconds) {
        ExpiringRows table = new ExpiringRows();
        try (TestCluster cluster = clusterWith(
                2, store -> store.implementation(table).writeDelay(Duration.ofSeconds(writeDelaySeconds)))) {
            GridMap<Integer, String> map = cluster.member(0).getMap("stored-tokens");
            long now = System.currentTimeMillis();

            map.set(1, "for ever");
            map.set(2, "two hours", 2, HOURS);
            map.set(3, "extended", 2, HOURS);
            map.setTtl(3, 5, HOURS);
            map.flush();

            assertThat(table.rows.get(1)).isEqualTo(new MetadataAwareValue<>("for ever"));
            assertThat(table.rows.get(2).getValue()).isEqualTo("two hours");
            assertThat(table.rows.get(2).getExpirationTime()).isCloseTo(now + HOURS.toMillis(2), within(SLACK));
            assertThat(table.rows.get(3).getExpirationTime()).isCloseTo(now + HOURS.toMillis(5), within(SLACK));
        }
    }
}
