package io.mapgrid.query;

import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.not;
import static io.mapgrid.query.Predicates.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridMap;
import io.mapgrid.QueryException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.spi.Queryable;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExtractorTests {

    record Parcel(int width, int depth, Map<String, Integer> prices) {
        static Parcel of(int number) {
            return new Parcel(number, 2, Map.of("EUR", number, "007", -number));
        }
    }

    private static final ValueExtractor<Parcel, String> AREA =
            (parcel, none, values) -> values.addObject(parcel.width() * parcel.depth());
    private static final ValueExtractor<Parcel, String> PRICE =
            (parcel, currency, values) -> parcel.prices().forEach((name, price) -> {
                if (currency == null || currency.equals(name)) {
                    values.addObject(price);
                }
            });
    private static final ValueExtractor<Integer, String> PARITY = (key, none, values) -> values.addObject(key % 2);

    private static void withExtractors(GridConfig.Builder config) {
        config.map(
                "parcels",
                map -> map.attribute("area", AREA).attribute("price", PRICE).attribute("parity", PARITY));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anExtractedAttributeWorksLikeAnyOther(boolean indexed) {
        try (TestCluster cluster = TestCluster.of(3, ExtractorTests::withExtractors)) {
            GridMap<Integer, Parcel> map = filled(cluster.member(0));
            if (indexed) {
                map.addIndex(IndexType.SORTED, "area");
                map.addIndex(IndexType.HASH, "price[EUR]");
                map.addIndex(IndexType.SORTED, "depth", "price");
            }

            assertQueriesWork(map);
            assertThat(map.getLocalMapStats().getIndexedQueryCount() > 0).isEqualTo(indexed);
            cluster.crash(cluster.member(1));
            cluster.addMember();
            assertQueriesWork(map);
        }
    }

    @Test
    void queriesWorkWhileOnlyTheirCallerHasTheExtractor() {
        try (TestCluster cluster = TestCluster.of(2, config -> config.partitionCount(7))) {
            GridMap<Integer, Parcel> former = filled(cluster.member(0));
            Grid upgraded = cluster.addMember(ExtractorTests::withExtractors);
            cluster.awaitSafe();
            GridMap<Integer, Parcel> map = upgraded.getMap("parcels");
            map.addIndex(IndexType.SORTED, "area");
            map.addIndex(IndexType.HASH, "price[EUR]");

            assertQueriesWork(map);
            assertThatExceptionOfType(QueryException.class)
                    .isThrownBy(() -> former.keySet(equal("area", 4)))
                    .withMessageContaining("no attribute 'area'");
            assertThat(map.getQueryCache("large", sql("area > 34"), true).keySet())
                    .containsExactlyInAnyOrder(18, 19);
            map.removeAll(not(sql("area < 6")));
            assertThat(former.keySet()).containsExactlyInAnyOrder(0, 1, 2);
        }
    }

    @Test
    void aNameMeansWhatTheCallersMemberTakesItToMean() {
        ValueExtractor<JsonValue, String> length =
                (json, none, values) -> values.addObject(json.getValue().length());
        try (TestCluster cluster = TestCluster.of(1, config -> config.partitionCount(7))) {
            GridMap<Integer, JsonValue> former = cluster.member(0).getMap("documents");
            GridMap<Integer, JsonValue> upgraded = cluster.addMember(
                            config -> config.map("documents", map -> map.attribute("size", length)))
                    .getMap("documents");
            cluster.awaitSafe();
            former.addIndex(IndexType.HASH, "size");
            IntStream.range(0, 50).forEach(key -> former.set(key, new JsonValue("{\"size\":1}")));

            assertThat(former.keySet(equal("size", 1))).hasSize(50);
            assertThat(upgraded.keySet(equal("size", 10))).hasSize(50);
            assertThat(upgraded.keySet(equal("size", 1))).isEmpty();
            assertThat(former.aggregate(Aggregators.longSum("size"))).isEqualTo(50);
            assertThat(upgraded.aggregate(Aggregators.longSum("size"))).isEqualTo(500);
        }
    }

    @Test
    void listenersAndQueryCachesUseExtractors() {
        try (TestCluster cluster = TestCluster.of(2, ExtractorTests::withExtractors)) {
            GridMap<Integer, Parcel> map = cluster.member(0).getMap("parcels");
            List<Integer> heard = new CopyOnWriteArrayList<>();
            map.addEntryListener(
                    (EntryAddedListener<Integer, Parcel>) event -> heard.add(event.getKey()), equal("area", 8), false);
            QueryCache<Integer, Parcel> cache = map.getQueryCache("small", sql("area < 6"), true);
            cache.addIndex(IndexType.HASH, "area");
            filled(cluster.member(1));

            await().until(() -> cache.size() == 3 && !heard.isEmpty());
            assertThat(heard).containsExactly(4);
            assertThat(cache.keySet(equal("area", 4))).containsExactly(2);
            assertThat(cache.aggregate(Aggregators.longSum("area"))).isEqualTo(6);
            assertThat(cache.project(Projections.singleAttribute("area"))).containsExactlyInAnyOrder(0, 2, 4);
        }
    }

    @Test
    void mistakesAreNamed() {
        assertThatExceptionOfType(GridConfigurationException.class)
                .isThrownBy(() -> GridConfig.builder()
                        .map("m", map -> map.attribute("a.b", AREA))
                        .build())
                .withMessageContaining("grid.maps.m.attributes[a.b]");
        try (TestCluster cluster = TestCluster.of(1, ExtractorTests::withExtractors)) {
            GridMap<Integer, Parcel> map = filled(cluster.member(0));

            assertThatExceptionOfType(QueryException.class)
                    .isThrownBy(() -> map.keySet(equal("parity", 1)))
                    .withMessageContaining("extractor of 'parity' failed");
            assertThatExceptionOfType(QueryException.class)
                    .isThrownBy(() -> map.keySet(equal("prices[EUR]", 1)))
                    .withMessageContaining("argument of an extractor");
        }
    }

    private static GridMap<Integer, Parcel> filled(Grid member) {
        GridMap<Integer, Parcel> map = member.getMap("parcels");
        IntStream.range(0, 20).forEach(key -> map.set(key, Parcel.of(key)));
        return map;
    }

    private static void assertQueriesWork(GridMap<Integer, Parcel> map) {
        assertThat(map.keySet(sql("area BETWEEN 4 AND 8 AND __key.parity = 0"))).containsExactlyInAnyOrder(2, 4);
        assertThat(map.keySet(sql("price[EUR] = 3 OR price[007] = -5"))).containsExactlyInAnyOrder(3, 5);
        assertThat(map.keySet(sql("depth = 2 AND price = -7"))).containsExactly(7);
        assertThat(map.keySet(equal("price[NOK]", null))).hasSize(20);
        assertThat(Queryable.of(map).count(sql("area < 6"))).isEqualTo(3);
        assertThat(map.keySet(Predicates.pagingPredicate(sql("area > 10"), 2))).containsExactly(6, 7);
        assertThat(map.aggregate(Aggregators.longSum("area"))).isEqualTo(380);
        assertThat(map.aggregate(Aggregators.count("price"))).isEqualTo(40);
        assertThat(map.project(Projections.multiAttribute("area", "price[EUR]", "price[NOK]"), equal("width", 3)))
                .containsExactly(new Object[] {6, 3, null});
        assertThat(map.executeOnEntries(entry -> entry.getValue().width(), equal("area", 10)))
                .isEqualTo(Map.of(5, 5));
    }
}
