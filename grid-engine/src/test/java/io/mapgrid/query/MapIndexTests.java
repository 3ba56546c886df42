package io.mapgrid.query;

import static io.mapgrid.query.IndexType.HASH;
import static io.mapgrid.query.IndexType.SORTED;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.QueryException;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MetadataPolicy;
import io.mapgrid.internal.query.Samples;
import io.mapgrid.internal.query.Samples.Thing;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MapIndexTests {

    record Parcel(int zone, double weight) {}

    @ParameterizedTest
    @EnumSource(InMemoryFormat.class)
    void indexedAndPlainMapsAgreeWhileTheyChange(InMemoryFormat format) {
        try (TestCluster cluster =
                TestCluster.of(2, config -> config.partitionCount(7).map("default", m -> m.inMemoryFormat(format)))) {
            List<GridMap<Integer, Thing>> maps = Stream.of("plain", "hash", "sorted")
                    .map(cluster.member(0)::<Integer, Thing>getMap)
                    .toList();
            for (String attribute : Samples.ATTRIBUTES) {
                maps.get(1).addIndex(HASH, attribute);
                maps.get(2).addIndex(SORTED, attribute);
            }
            Samples samples = new Samples(format.ordinal());
            Map<Integer, Thing> model = new HashMap<>();
            for (int round = 0; round < 200; round++) {
                if (round == 100) {
                    model.clear();
                    maps.forEach(GridMap::clear);
                }
                for (int change = round % 100 == 0 ? 100 : 3; change > 0; change--) {
                    int id = samples.below(100);
                    if (samples.below(5) == 0) {
                        model.remove(id);
                        maps.forEach(map -> map.delete(id));
                    } else {
                        model.put(id, samples.thing());
                        maps.forEach(map -> map.set(id, model.get(id)));
                    }
                }
                Predicate<Integer, Thing> predicate = samples.predicate(samples.below(3));
                Set<Integer> expected = model.entrySet().stream()
                        .filter(predicate::apply)
                        .map(Map.Entry::getKey)
                        .collect(Collectors.toSet());
                for (GridMap<Integer, Thing> map : maps) {
                    assertThat(map.keySet(predicate))
                            .as("%s: %s", map.getName(), predicate)
                            .isEqualTo(expected);
                }
            }
            assertThat(maps)
                    .extracting(map -> map.getLocalMapStats().getIndexedQueryCount() > 20)
                    .containsExactly(false, true, true);
        }
    }

    @Test
    void everyAnswerIsExactThroughJoinsLeavesCrashesAndNewIndexes() {
        try (TestCluster cluster = TestCluster.of(2)) {
            GridMap<Integer, Product> map = cluster.member(0).getMap("products");
            map.putAll(Product.upTo(3_000));
            List<Integer> expected = IntStream.range(0, 3_000)
                    .filter(id -> id % 100 < 30 && id % 10 == 3)
                    .boxed()
                    .toList();
            AtomicBoolean done = new AtomicBoolean();
            AtomicInteger rounds = new AtomicInteger();
            CompletableFuture<Void> asking = CompletableFuture.runAsync(
                    () -> {
                        while (!done.get()) {
                            Collection<Product> found = map.values(sql("price < 30 AND category = c3"));
                            assertThat(found.stream().map(Product::id).sorted()).isEqualTo(expected);
                            assertThat(map.aggregate(Aggregators.count())).isEqualTo(3_000L);
                            rounds.incrementAndGet();
                        }
                    },
                    task -> new Thread(task).start());
            List<Runnable> steps = List.of(
                    cluster::addMember,
                    () -> map.addIndex(SORTED, "price"),
                    cluster::addMember,
                    () -> cluster.stop(cluster.members().get(1)),
                    () -> map.addIndex(HASH, "category"),
                    () -> cluster.crash(cluster.members().get(1)),
                    cluster::addMember);
            try {
                for (Runnable step : steps) {
                    step.run();
                    cluster.awaitSafe();
                    int before = rounds.get();
                    await().atMost(Duration.ofMinutes(1))
                            .pollInterval(Duration.ofMillis(5))
                            .until(() -> asking.isDone() || rounds.get() > before + 1);
                }
            } finally {
                done.set(true);
            }
            asking.join();

            LocalMapStats latest = cluster.members().get(2).getMap("products").getLocalMapStats();
            assertThat(latest.getIndexStats()).containsOnlyKeys("sorted_price", "hash_category");
            assertThat(latest.getIndexedQueryCount()).isPositive();
        }
    }

    @Test
    void aQuerySeesEveryWriteThatReturnedBeforeIt() {
        try (TestCluster cluster = TestCluster.of(2, config -> config.partitionCount(3))) {
            GridMap<Integer, Product> map = cluster.member(0).getMap("products");
            map.addIndex(HASH, "price");
            List<CompletableFuture<Void>> writers = IntStream.range(0, 4)
                    .mapToObj(id -> CompletableFuture.runAsync(
                            () -> {
                                for (int price = 0; price < 500; price++) {
                                    map.set(id, Product.of(id).priced(price));
                                    assertThat(map.keySet(equal("price", price)))
                                            .contains(id);
                                    assertThat(map.keySet(equal("price", price - 1)))
                                            .doesNotContain(id);
                                }
                            },
                            task -> new Thread(task).start()))
                    .toList();
            writers.forEach(CompletableFuture::join);
        }
    }

    @Test
    void aQueryWaitsUntilTheWriteThatItSawIsOnItsBackup() throws Exception {
        try (TestCluster cluster = TestCluster.of(2, config -> config.partitionCount(3))) {
            GridMap<Integer, Product> map = cluster.member(0).getMap("products");
            map.addIndex(HASH, "price");
            map.putAll(Product.upTo(50));
            int id = cluster.keyOwnedBy("products", cluster.member(0));
            assertThat(map.keySet(equal("price", 77))).isEmpty();

            List<CompletableFuture<Set<Integer>>> answers = new ArrayList<>();
            try (var unused = cluster.drop((from, to, kind) -> kind.equals("Replicate"))) {
                var unusedWrite = map.setAsync(id, Product.of(id).priced(77));
                // The first query indexes the write, so the later ones find nothing changed.
                for (int asked = 1; asked <= 3; asked++) {
                    long answered = map.getLocalMapStats().getQueryCount();
                    answers.add(CompletableFuture.supplyAsync(
                            () -> map.keySet(equal("price", 77)), task -> new Thread(task).start()));
                    await().atMost(Duration.ofMinutes(1))
                            .until(() -> map.getLocalMapStats().getQueryCount() > answered);
                }
                await().during(Duration.ofMillis(200))
                        .until(() -> answers.stream().noneMatch(CompletableFuture::isDone));
            }
            assertThat(answers).allSatisfy(answer -> assertThat(answer.join()).containsExactly(id));
        }
    }

    @Test
    void anIndexFollowsPartitionsThatLeaveChangeAndComeBack() {
        try (TestCluster cluster = TestCluster.of(
                1,
                config -> config.partitionCount(7)
                        .map("products", m -> m.backupCount(0).index(new IndexConfig(HASH, "price"))))) {
            GridMap<Integer, Product> map = cluster.member(0).getMap("products");
            map.putAll(Product.upTo(100));
            assertThat(map.keySet(equal("price", 5))).containsExactly(5);

            Grid visitor = cluster.addMember();
            cluster.awaitSafe();
            Product.upTo(100).forEach((id, product) -> map.set(id, product.priced(id + 1)));
            cluster.stop(visitor);

            for (int price = 1; price <= 100; price++) {
                assertThat(map.values(equal("price", price)))
                        .containsExactly(Product.of(price - 1).priced(price));
            }
        }
    }

    @Test
    void neitherAnIndexNorAMigrationChangesATieOrTheRoundingOfASum() {
        try (TestCluster cluster = TestCluster.of(1, config -> config.partitionCount(3))) {
            GridMap<Integer, Parcel> map = cluster.member(0).getMap("parcels");
            Random random = new Random(1);
            IntStream.range(0, 1_000).forEach(id -> map.set(id, new Parcel(id % 3, random.nextGaussian() * 1e6)));
            Predicate<Integer, Parcel> near = Predicates.lessThan("zone", 2);
            Supplier<List<Object>> answers = () -> List.of(
                    map.aggregate(Aggregators.maxBy("zone"), near),
                    map.aggregate(Aggregators.minBy("zone"), near),
                    map.aggregate(Aggregators.doubleSum("weight"), near));
            List<Object> scanned = answers.get();

            map.addIndex(SORTED, "zone");
            assertThat(answers.get()).isEqualTo(scanned);
            cluster.addMember();
            cluster.awaitSafe();
            assertThat(answers.get()).isEqualTo(scanned);
        }
    }

    @Test
    void anIndexFindsNothingThatWasEvicted() {
        try (TestCluster cluster = TestCluster.of(
                2,
                config -> config.partitionCount(7)
                        .map(
                                "products",
                                m -> m.index(new IndexConfig(HASH, "category"))
                                        .eviction(limit ->
                                                limit.policy(EvictionPolicy.LRU).size(20))))) {
            GridMap<Integer, Product> map = cluster.member(0).getMap("products");
            for (int id = 0; id < 200; id++) {
                map.set(id, Product.of(id));
                assertThat(map.keySet(equal("category", "c3")))
                        .isEqualTo(map.keySet(entry -> entry.getKey() % 10 == 3));
            }
            assertThat(map.size()).isEqualTo(40);

            map.evictAll();
            assertThat(map.keySet(equal("category", "c3"))).isEmpty();
        }
    }

    @Test
    void aMemberThatIsCutOffStopsAnsweringFromItsIndex() {
        try (TestCluster cluster = TestCluster.of(
                3,
                config -> config.partitionCount(7)
                        .map("products", m -> m.splitBrain(rule -> rule.minimumClusterSize(2))))) {
            GridMap<Integer, Product> map = cluster.member(0).getMap("products");
            map.addIndex(HASH, "price");
            map.putAll(Product.upTo(100));
            assertThat(map.keySet(equal("price", 5))).containsExactly(5);

            cluster.split(List.of(cluster.member(0)));
            cluster.detect();

            assertThatExceptionOfType(SplitBrainProtectionException.class)
                    .isThrownBy(() -> map.keySet(equal("price", 5)));
        }
    }

    @Test
    void aConfiguredIndexIsUsedAndHidesNoExpiryOrMistake() {
        try (TestCluster cluster =
                TestCluster.of(1, config -> config.map("products", m -> m.index(new IndexConfig(SORTED, "price"))))) {
            GridMap<Integer, Product> map = cluster.anyMember().getMap("products");
            map.putAll(Product.upTo(200));
            map.set(3, Product.of(3), 1, TimeUnit.HOURS);

            assertThat(map.keySet(equal("price", 3))).containsExactlyInAnyOrder(3, 103);
            cluster.advance(Duration.ofHours(1));
            assertThat(map.keySet(equal("price", 3))).containsExactly(103);
            assertThat(map.keySet(equal("id", 4))).containsExactly(4);

            LocalMapStats stats = map.getLocalMapStats();
            assertThat(stats.getQueryCount()).isEqualTo(3);
            assertThat(stats.getIndexedQueryCount()).isEqualTo(2);
            assertThat(stats.getIndexStats().get("sorted_price").getQueryCount())
                    .isEqualTo(2);
            assertThatExceptionOfType(QueryException.class).isThrownBy(() -> map.keySet(sql("price < 0 AND nte = x")));
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> map.addIndex(new IndexConfig(HASH, "id").withName("sorted_price")));

            map.addIndex(HASH, "id");
            map.destroy();
            assertThat(map.getLocalMapStats().getIndexStats()).containsOnlyKeys("sorted_price");
        }
    }

    @ParameterizedTest
    @EnumSource(MetadataPolicy.class)
    void jsonIsQueriedAndIndexedWhateverTheMetadataPolicy(MetadataPolicy policy) {
        try (TestCluster cluster = TestCluster.of(1, config -> config.map("docs", m -> m.metadataPolicy(policy)))) {
            GridMap<Integer, JsonValue> docs = cluster.anyMember().getMap("docs");
            docs.putAll(Map.of(
                    1, new JsonValue("{\"size\": 1}"), 2, new JsonValue("{\"size\": 2.5}"), 3, new JsonValue("oops")));

            assertThat(docs.keySet(sql("size > 1"))).containsExactly(2);
            docs.set(1, new JsonValue("{\"size\": 7}"));
            assertThat(docs.keySet(sql("size > 1"))).containsExactlyInAnyOrder(1, 2);
            docs.addIndex(SORTED, "size");
            assertThat(docs.values(sql("size > 3"))).containsExactly(new JsonValue("{\"size\": 7}"));
        }
    }

    @ParameterizedTest
    @EnumSource(MetadataPolicy.class)
    void aParsedDocumentIsKeptForTheNextQueryUnlessTheMetadataPolicyIsOff(MetadataPolicy policy) {
        try (TestCluster cluster = TestCluster.of(1, config -> config.map("docs", m -> m.metadataPolicy(policy)))) {
            GridMap<Integer, JsonValue> docs = cluster.anyMember().getMap("docs");
            Projection<Map.Entry<Integer, JsonValue>, Integer> identity =
                    entry -> System.identityHashCode(entry.getValue());
            docs.set(1, new JsonValue("{\"size\": 1}"));

            List<Integer> seen = new ArrayList<>(docs.project(identity, sql("size = 1")));
            seen.addAll(docs.project(identity, sql("size = 1")));

            assertThat(seen).hasSize(2);
            assertThat(Set.copyOf(seen)).hasSize(policy == MetadataPolicy.OFF ? 2 : 1);
        }
    }

    @Test
    void theObjectFormatDecodesAValueOnceForAllQueries() {
        try (TestCluster cluster =
                TestCluster.of(1, config -> config.map("objects", m -> m.inMemoryFormat(InMemoryFormat.OBJECT)))) {
            GridMap<Integer, Product> map = cluster.anyMember().getMap("objects");
            Projection<Map.Entry<Integer, Product>, Integer> identity =
                    entry -> System.identityHashCode(entry.getValue());
            map.set(1, Product.of(1));

            assertThat(map.project(identity)).containsExactlyElementsOf(map.project(identity));
        }
    }
}
