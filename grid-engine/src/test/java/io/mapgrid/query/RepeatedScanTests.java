package io.mapgrid.query;

import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.GridMap;
import io.mapgrid.QueryException;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.internal.query.Samples;
import io.mapgrid.internal.query.Samples.Thing;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RepeatedScanTests {

    private static final AtomicInteger READS = new AtomicInteger();
    private static final AtomicInteger YEAR = new AtomicInteger();

    record Person(int born) {
        @Override
        public int born() {
            READS.incrementAndGet();
            return born;
        }

        public int getAge() {
            return YEAR.get() - born;
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    @Tag("slow")
    void scansAgreeWithAModelWhileTheMapChanges(long seed) {
        try (TestCluster cluster = TestCluster.of(2, config -> config.partitionCount(3))) {
            GridMap<Integer, Thing> map = cluster.member(0).getMap("things");
            Samples samples = new Samples(seed);
            Map<Integer, Thing> model = new HashMap<>();
            for (int round = 0; round < 600; round++) {
                if (round == 300) {
                    model.clear();
                    map.clear();
                }
                for (int change = round % 300 == 0 ? 300 : samples.below(3); change > 0; change--) {
                    int id = samples.below(200);
                    if (samples.below(5) == 0) {
                        model.remove(id);
                        map.delete(id);
                    } else {
                        model.put(id, samples.thing());
                        map.set(id, model.get(id));
                    }
                }
                Predicate<Integer, Thing> predicate = samples.predicate(samples.below(3));
                Set<Integer> expected = model.entrySet().stream()
                        .filter(predicate::apply)
                        .map(Map.Entry::getKey)
                        .collect(Collectors.toSet());
                assertThat(List.of(map.keySet(predicate), map.keySet(predicate)))
                        .as("round %d: %s", round, predicate)
                        .containsOnly(expected);
            }
        }
    }

    @Test
    void aThirdScanReadsOnlyWhatMatchesOrHasChanged() {
        try (TestCluster cluster = alone(InMemoryFormat.BINARY)) {
            GridMap<Integer, Person> map = filled(cluster, Person::new);
            assertThat(readsToFind(map, 4)).isEqualTo(100);
            assertThat(readsToFind(map, 5)).isGreaterThan(100);
            assertThat(readsToFind(map, 6)).isEqualTo(1);

            map.set(7, new Person(1007));
            assertThat(readsToFind(map, 8)).isEqualTo(2);
            assertThat(map.keySet(equal("born", 1007))).containsExactly(7);
            assertThat(map.keySet(equal("born", 7))).isEmpty();
        }
    }

    @Test
    void aMapThatIsRewrittenBetweenScansNeverPaysForColumns() {
        try (TestCluster cluster = alone(InMemoryFormat.BINARY)) {
            for (int scan = 0; scan < 3; scan++) {
                assertThat(readsToFind(filled(cluster, Person::new), 5)).isEqualTo(100);
            }
        }
    }

    @Test
    void columnsGoWhenNoScanHasComeForAWhile() {
        try (TestCluster cluster = alone(InMemoryFormat.BINARY)) {
            GridMap<Integer, Person> map = filled(cluster, Person::new);
            readsToFind(map, 5);
            readsToFind(map, 5);

            // Each expiry shows that the member's timers have seen the new time.
            GridMap<Integer, Integer> timer = cluster.anyMember().getMap("timer");
            for (int span = 0; span < 3; span++) {
                timer.set(0, 0, 1, TimeUnit.MINUTES);
                cluster.advance(Duration.ofMinutes(5));
                await().atMost(Duration.ofMinutes(1))
                        .until(() -> timer.getLocalMapStats().getOwnedEntryCount() == 0);
            }
            assertThat(readsToFind(map, 5)).isGreaterThanOrEqualTo(100);
        }
    }

    @Test
    void aNativeMapKeepsNoColumns() {
        try (TestCluster cluster = alone(InMemoryFormat.NATIVE)) {
            GridMap<Integer, Person> map = filled(cluster, Person::new);

            assertThat(List.of(readsToFind(map, 5), readsToFind(map, 5), readsToFind(map, 5)))
                    .containsOnly(100);
        }
    }

    @Test
    void aComputedAttributeIsComputedByEveryScan() {
        try (TestCluster cluster = alone(InMemoryFormat.BINARY)) {
            GridMap<Integer, Person> map = filled(cluster, Person::new);
            YEAR.set(50);
            assertThat(map.keySet(equal("age", 18))).containsExactly(32);
            assertThat(map.keySet(equal("age", 19))).containsExactly(31);
            YEAR.set(51);
            assertThat(map.keySet(equal("age", 18))).containsExactly(33);
        }
    }

    @Test
    void columnsHideNoExpiryAndNoMistake() {
        try (TestCluster cluster = alone(InMemoryFormat.BINARY)) {
            GridMap<Integer, Object> map = filled(cluster, Product::of);
            map.set(3, Product.of(3), 1, TimeUnit.MINUTES);
            assertThat(map.keySet(equal("price", 3))).containsExactly(3);
            assertThat(map.keySet(equal("price", 4))).containsExactly(4);
            cluster.advance(Duration.ofMinutes(1));
            assertThat(map.keySet(equal("price", 3))).isEmpty();

            map.set(4, new Person(4));
            for (int scan = 0; scan < 3; scan++) {
                assertThatExceptionOfType(QueryException.class).isThrownBy(() -> map.keySet(sql("price < 0")));
            }
        }
    }

    @Test
    void longTextsAndLargeNumbersAreFoundAgain() {
        try (TestCluster cluster = alone(InMemoryFormat.BINARY)) {
            GridMap<Integer, Object> map = filled(cluster, id -> Map.of("n", Long.MAX_VALUE - id));
            map.set(0, Map.of("n", "x".repeat(1000)));
            for (int scan = 0; scan < 3; scan++) {
                assertThat(map.keySet(equal("n", Long.MAX_VALUE - 9))).containsExactly(9);
                assertThat(map.keySet(Predicates.like("n", "x%"))).containsExactly(0);
            }
        }
    }

    @Test
    void aScanSeesEveryWriteThatReturnedBeforeIt() {
        try (TestCluster cluster = TestCluster.of(2, config -> config.partitionCount(3))) {
            GridMap<Integer, Product> map = filled(cluster, Product::of);
            List<CompletableFuture<Void>> writers = IntStream.range(0, 4)
                    .mapToObj(writer -> CompletableFuture.runAsync(
                            () -> {
                                for (int price = 100; price < 400; price++) {
                                    int id = writer + 4 * (price % 25);
                                    map.set(id, Product.of(id).priced(price));
                                    assertThat(map.keySet(equal("price", price)))
                                            .contains(id);
                                    assertThat(map.keySet(equal("price", price - 25)))
                                            .doesNotContain(id);
                                }
                            },
                            task -> new Thread(task).start()))
                    .toList();
            writers.forEach(CompletableFuture::join);
        }
    }

    private static TestCluster alone(InMemoryFormat format) {
        return TestCluster.of(1, config -> config.partitionCount(3).map("default", map -> map.inMemoryFormat(format)));
    }

    private static <V> GridMap<Integer, V> filled(TestCluster cluster, IntFunction<V> values) {
        GridMap<Integer, V> map = cluster.member(0).getMap("scanned");
        IntStream.range(0, 100).forEach(id -> map.set(id, values.apply(id)));
        return map;
    }

    private static int readsToFind(GridMap<Integer, Person> map, int born) {
        READS.set(0);
        assertThat(map.keySet(equal("born", born))).containsExactly(born);
        return READS.get();
    }
}
