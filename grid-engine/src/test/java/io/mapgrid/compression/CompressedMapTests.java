package io.mapgrid.compression;

import static io.mapgrid.compression.Page.isCompressed;
import static io.mapgrid.testing.Heard.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.MapInterceptor;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.query.Aggregators;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.JsonValue;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.Projections;
import io.mapgrid.query.QueryCache;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.store.PostProcessingMapStore;
import io.mapgrid.testing.Heard;
import io.mapgrid.testing.Table;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Three members that all compress. */
class CompressedMapTests {

    private static final int KEYS = 20;
    private static final Table THROUGH = new Table("through");
    private static final Table BEHIND = new Table("behind");
    private static final Table REFRESHED = new Table("refreshed");

    private static TestCluster cluster;

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(
                3,
                config -> config.partitionCount(7)
                        .limits(limits -> limits.valueSize(100_000))
                        .map("default", map -> map.compression(compression -> {}))
                        .map("off", map -> map.compression(compression -> compression.enabled(false)))
                        .map("object*", map -> map.inMemoryFormat(InMemoryFormat.OBJECT))
                        .map("native", map -> map.inMemoryFormat(InMemoryFormat.NATIVE))
                        .map("watched", map -> map.journal(journal -> {}).nearCache(near -> {}))
                        .map("through", THROUGH.as(Duration.ZERO, Page.class, Page::new))
                        .map("behind", BEHIND.as(Duration.ofHours(1), Page.class, Page::new))
                        .map(
                                "refreshed",
                                REFRESHED
                                        .as(Duration.ZERO, Page.class, Page::new)
                                        .andThen(map -> map.refreshAfter(Duration.ofSeconds(1))))
                        .map("stamped", map -> map.mapStore(store -> store.implementation(new Stamping()))));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void onlyLargeValuesThatShrinkAreCompressed() {
        GridMap<Integer, Object> map = map("sizes");
        byte[] noise = new byte[Page.SIZE];
        new Random(1).nextBytes(noise);
        map.putAll(Map.of(1, new byte[2046], 2, new byte[2047], 3, noise));
        map("off").set(1, new Page("a"));

        assertThat(map.getEntryView(1).getCost()).isGreaterThan(2046);
        assertThat(map.getEntryView(2).getCost()).isLessThan(100);
        assertThat(map.getEntryView(3).getCost()).isEqualTo(map.getEntryView(1).getCost() - 2046 + Page.SIZE);
        assertThat(map.get(2)).isEqualTo(new byte[2047]);
        assertThat(map.get(3)).isEqualTo(noise);
        assertThat(isCompressed(map("off"), 1)).isFalse();
    }

    @Test
    void theLimitIsOnTheUncompressedSize() {
        GridMap<Integer, Object> map = map("limited");

        assertThatThrownBy(() -> map.set(1, new byte[100_000]))
                .isInstanceOf(GridSerializationException.class)
                .hasMessageContaining("grid.limits.value-size");
        assertThatThrownBy(() -> map.executeOnKey(1, entry -> entry.setValue(new byte[100_000])))
                .hasMessageContaining("grid.limits.value-size");
        assertThat(map.size()).isZero();
    }

    @Test
    void everyWayOfWritingCompresses() {
        GridMap<Integer, Page> map = map("ways");
        map.set(0, new Page("0"));
        map.putAll(Map.of(1, new Page("1")));
        map.setAsync(2, new Page("2")).toCompletableFuture().join();
        map.putIfAbsent(3, new Page("3"));
        map.compute(4, (key, old) -> new Page("4"));
        map.merge(5, new Page("5"), (old, given) -> given);
        map.executeOnKey(6, entry -> entry.setValue(new Page("6")));
        map.putAll(Map.of(7, new Page("old")));
        map.replace(7, new Page("old"), new Page("7"));

        for (int key = 0; key < 8; key++) {
            assertThat(isCompressed(map, key)).as("key %d", key).isTrue();
            for (Grid member : cluster.members()) {
                assertThat(member.getMap("ways").get(key)).hasToString("" + key);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"binary", "object", "native"})
    void queriesAndIndexesSeeTheValuesInEachFormat(String name) {
        GridMap<Integer, Page> map = map(name);
        IntStream.range(0, KEYS).forEach(key -> map.set(key, new Page("p" + key % 5)));

        // The later rounds are answered from what the owners kept of the first, and the last from the index.
        for (int round = 0; round < 4; round++) {
            if (round == 3) {
                map.addIndex(IndexType.HASH, "title");
            }
            map.set(KEYS, new Page("r" + round));
            assertThat(map.keySet(Predicates.equal("title", "p1"))).containsExactlyInAnyOrder(1, 6, 11, 16);
            assertThat(map.values(Predicates.equal("title", "r" + round)))
                    .map(Page::toString)
                    .containsExactly("r" + round);
            assertThat(map.keySet(entry -> entry.getValue().text.startsWith("p2 ")))
                    .hasSize(4);
        }
        assertThat(map.aggregate(Aggregators.distinct("title"))).hasSize(6);
        assertThat(map.project(Projections.singleAttribute("title")))
                .hasSize(KEYS + 1)
                .contains("p4");
        assertThat(map.values()).map(Page::toString).hasSize(KEYS + 1).containsOnly("p0", "p1", "p2", "p3", "p4", "r3");
        assertThat(isCompressed(map, 1)).isTrue();
    }

    @Test
    void jsonIsQueried() {
        GridMap<Integer, JsonValue> map = map("json");
        map.set(1, new JsonValue("{\"n\": 1, \"text\": \"" + new Page("a").text + "\"}"));

        assertThat(isCompressed(map, 1)).isTrue();
        assertThat(map.keySet(Predicates.equal("n", 1))).containsExactly(1);
    }

    @Test
    void listenersTheJournalAndCachesSeeTheValues() throws InterruptedException {
        int key = cluster.keyOwnedBy("watched", cluster.member(1));
        GridMap<Integer, Page> map = map("watched");
        Heard<Integer, Page> heard = new Heard<>();
        map.addEntryListener(heard, Predicates.like("title", "_"), true);
        QueryCache<Integer, Page> cache = map.getQueryCache("b", Predicates.equal("title", "b"), true);
        String start = map.journal().currentPosition();

        map.set(key, new Page("a"));
        map.set(key, new Page("b"));

        heard.expect("ADDED " + key + " null>a", "UPDATED " + key + " a>b");
        assertThat(map.journal().read(start, 10, Duration.ofSeconds(10)))
                .map(event -> event.getOldValue() + ">" + event.getValue())
                .containsExactly("null>a", "a>b");
        eventually(() -> assertThat(cache.get(key)).hasToString("b"));
        eventually(() -> {
            assertThat(map.get(key)).hasToString("b");
            assertThat(map.getLocalMapStats().getNearCacheStats().getHits()).isPositive();
        });
    }

    @Test
    void aProcessorMayEditWhatAnInterceptorRestores() {
        GridMap<Integer, Page> map = map("intercepted");
        map.addInterceptor(new Prefixing());
        map.set(1, new Page("a"));
        assertThat(isCompressed(map, 1)).isTrue();

        map.executeOnKey(1, entry -> entry.setValue(new Page(entry.getValue().title + "b")));

        assertThat(map.get(1)).hasToString("ab");
        assertThat(map.keySet(Predicates.equal("title", "#ab"))).containsExactly(1);
        assertThat(isCompressed(map, 1)).isTrue();
    }

    @Test
    void storesGetTheValuesAndLoadedRowsAreCompressed() {
        Map.of("through", THROUGH, "behind", BEHIND).forEach((name, table) -> {
            GridMap<Integer, Page> map = map(name);
            map.set(1, new Page("a"));
            map.set(1, new Page("b"));
            map.flush();
            assertThat(table.rows).containsExactly(Map.entry(1, "b"));

            table.rows.putAll(Map.of(2, "c", 3, "d", 4, "e"));
            assertThat(map.get(2)).hasToString("c");
            assertThat(map.getAll(Set.of(3)).get(3)).hasToString("d");
            map.loadAll(true);
            assertThat(List.of(1, 2, 3, 4)).allMatch(key -> isCompressed(map, key));
        });
    }

    @Test
    void aRefreshedRowIsCompressed() {
        GridMap<Integer, Page> map = map("refreshed");
        map.set(1, new Page("a"));
        REFRESHED.rows.put(1, "b");

        eventually(() -> assertThat(map.get(1)).hasToString("b"));
        assertThat(isCompressed(map, 1)).isTrue();
    }

    @Test
    void whatAStoreHasChangedIsCompressed() {
        GridMap<Integer, List<String>> map = map("stamped");
        map.set(1, new ArrayList<>(List.of(new Page("a").text)));

        assertThat(map.get(1)).containsExactly(new Page("a").text, "stored");
        assertThat(isCompressed(map, 1)).isTrue();
    }

    @Test
    void bytesThatAnIntegrationKeepsAreNotCompressed() {
        assertThat(GridSpi.of(cluster.member(0)).serialize(new Page("a"))).hasSizeGreaterThan(Page.SIZE);
    }

    @Test
    void memoryIsCountedAsItIsHeld() {
        for (String name : List.of("counted", "object-counted")) {
            IntStream.range(0, KEYS).forEach(key -> map(name).set(key, new Page("first")));
            IntStream.range(0, KEYS).forEach(key -> map(name).set(key, new Page("second")));
        }

        assertThat(heapCost("counted")).isBetween(KEYS * 100L, KEYS * Page.SIZE / 10L);
        assertThat(heapCost("object-counted")).isBetween(heapCost("counted"), 2 * heapCost("counted"));
        IntStream.range(0, KEYS).forEach(key -> map("object-counted").delete(key));
        assertThat(heapCost("object-counted")).isZero();
    }

    @Test
    void aNegativeSizeIsRefused() {
        assertThatThrownBy(() -> GridConfig.builder()
                        .map("m", map -> map.compression(compression -> compression.minSize(-1)))
                        .build())
                .hasMessageContaining("grid.maps.m.compression.min-size");
    }

    private static long heapCost(String name) {
        return cluster.members().stream()
                .mapToLong(member -> member.getMap(name).getLocalMapStats().getOwnedEntryMemoryCost())
                .sum();
    }

    private static <V> GridMap<Integer, V> map(String name) {
        return cluster.member(0).getMap(name);
    }

    static final class Prefixing implements MapInterceptor {

        private static final long serialVersionUID = 1;

        @Override
        public Object interceptGet(Object value) {
            return value == null ? null : new Page(((Page) value).title.substring(1));
        }

        @Override
        public Object interceptPut(Object old, Object value) {
            return new Page("#" + ((Page) value).title);
        }
    }

    private static final class Stamping extends MapStoreAdapter<Integer, List<String>>
            implements PostProcessingMapStore {

        @Override
        public void store(Integer key, List<String> value) {
            value.add("stored");
        }
    }
}
