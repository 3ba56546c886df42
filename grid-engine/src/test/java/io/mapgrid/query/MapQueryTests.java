package io.mapgrid.query;

import static io.mapgrid.query.Predicates.alwaysTrue;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.greaterThan;
import static io.mapgrid.query.Predicates.in;
import static io.mapgrid.query.Predicates.lessThan;
import static io.mapgrid.query.Predicates.not;
import static io.mapgrid.query.Predicates.pagingPredicate;
import static io.mapgrid.query.Predicates.partitionPredicate;
import static io.mapgrid.query.Predicates.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.QueryException;
import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.spi.Queryable;
import io.mapgrid.testing.TestCluster;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class MapQueryTests {

    private static final int LIMIT = 2_000;

    private static TestCluster cluster;
    private static GridMap<Integer, Product> products;

    @BeforeAll
    static void start() {
        cluster = TestCluster.of(
                3, config -> config.limits(l -> l.queryResultSize(LIMIT).nesting(20)));
        products = filled("products", 1_000);
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void keysValuesAndEntriesComeFromEveryMember() {
        Predicate<Integer, Product> cheap = sql("price = 3 AND id < 300");

        assertThat(products.keySet(cheap)).containsExactlyInAnyOrder(3, 103, 203);
        assertThat(products.values(cheap)).extracting(Product::id).containsExactlyInAnyOrder(3, 103, 203);
        assertThat(products.entrySet(cheap)).hasSize(3).contains(Map.entry(103, Product.of(103)));
        assertThat(products.keySet(entry -> entry.getValue().id() == 5)).containsExactly(5);
    }

    @Test
    void localKeysPartitionTheAnswer() {
        List<Integer> all = new ArrayList<>();
        for (Grid member : cluster.members()) {
            Set<Integer> local = member.<Integer, Product>getMap("products").localKeySet(lessThan("id", 50));
            assertThat(local).allMatch(key -> cluster.ownerOf("products", key) == member);
            all.addAll(local);
        }
        assertThat(all).hasSize(50).doesNotHaveDuplicates();
    }

    @Test
    void aPartitionPredicateReadsOnePartition() {
        Set<Integer> neighbours = products.keySet(partitionPredicate(42, alwaysTrue()));

        assertThat(neighbours).contains(42).hasSizeLessThan(500);
        assertThat(neighbours).allMatch(key -> cluster.ownerOf("products", key) == cluster.ownerOf("products", 42));
    }

    @Test
    void aggregatorsAndProjectionsRunOnTheOwners() {
        assertThat(products.aggregate(Aggregators.integerSum("price"))).isEqualTo(49_500L);
        assertThat(products.aggregate(Aggregators.maxBy("id"), equal("category", "c3")))
                .isEqualTo(Map.entry(993, Product.of(993)));
        assertThat(products.project(Projections.singleAttribute("note"), in("id", 7, 8)))
                .containsExactlyInAnyOrder(null, "n3");
        assertThat(products.project(Projections.multiAttribute("__key", "note"), equal("id", 7)))
                .containsExactly(new Object[] {7, null});
        assertThat(products.project(Projections.identity(), equal("id", 7)))
                .containsExactly(Map.entry(7, Product.of(7)));
        assertThat(products.project(entry -> entry.getKey() * 2, equal("id", 7)))
                .containsExactly(14);
    }

    @Test
    void pagesWithTiesRepeatAndSkipNothing() {
        Comparator<Map.Entry<Integer, Product>> dearestFirst = (Comparator<Map.Entry<Integer, Product>> & Serializable)
                (a, b) -> Integer.compare(b.getValue().price(), a.getValue().price());
        List<Product> expected = Product.upTo(1_000).values().stream()
                .filter(product -> product.price() < 10)
                .sorted(Comparator.comparingInt(Product::price).reversed().thenComparingInt(Product::id))
                .toList();
        PagingPredicate<Integer, Product> pages = pagingPredicate(lessThan("price", 10), dearestFirst, 7);

        pages.setPage(3);
        assertThat(products.values(pages)).containsExactlyElementsOf(expected.subList(21, 28));
        pages.previousPage();
        assertThat(products.values(pages)).containsExactlyElementsOf(expected.subList(14, 21));
        assertThat(pages.getAnchor().getValue()).isEqualTo(expected.get(20));

        pages.reset();
        List<Product> seen = new ArrayList<>();
        while (seen.addAll(products.values(pages))) {
            pages.nextPage();
        }
        assertThat(seen).isEqualTo(expected);
    }

    @Test
    void withoutAComparatorKeysAndValuesPageInTheirOwnOrder() {
        GridMap<Integer, String> words = cluster.anyMember().getMap("words");
        words.putAll(Map.of(10, "a", 9, "b", 8, "c", 7, "d"));
        PagingPredicate<Integer, String> pages = pagingPredicate(2);

        assertThat(words.keySet(pages)).containsExactly(7, 8);
        pages.nextPage();
        assertThat(words.values(pages)).containsExactly("c", "d");
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> products.values(pagingPredicate(2)))
                .withMessageContaining("not Comparable");
        assertThatIllegalArgumentException().isThrownBy(() -> words.removeAll(pages));
    }

    @Test
    void theJdksOwnComparatorsTravel() {
        GridMap<String, Integer> scores = cluster.anyMember().getMap("scores");
        scores.putAll(Map.of("a", 1, "b", 3, "c", 2));
        Comparator<Map.Entry<String, Integer>> byScore = Map.Entry.comparingByValue();

        assertThat(scores.keySet(pagingPredicate(byScore.reversed(), 2))).containsExactly("b", "c");
    }

    @Test
    void aQueryIsSortedAndCut() {
        Query query = Query.of(lessThan("id", 15))
                .orderedBy(List.of(new Order("note", false, true, true), Order.by("id", true)));

        assertThat(Queryable.of(products).select(query.window(2, 4)))
                .extracting(Map.Entry::getKey)
                .containsExactly(0, 10, 5, 11);
        assertThat(Queryable.of(products).select(query)).hasSize(15);
        assertThat(Queryable.of(products).count(equal("note", null))).isEqualTo(143);
    }

    @Test
    void tooLargeAResultIsRefusedButCanBePagedCountedAndRemoved() {
        GridMap<Integer, Product> large = filled("large", LIMIT + 1);

        assertThatExceptionOfType(QueryResultSizeExceededException.class)
                .isThrownBy(() -> large.values(alwaysTrue()))
                .withMessageContaining("grid.limits.query-result-size");
        assertThatExceptionOfType(QueryResultSizeExceededException.class)
                .isThrownBy(() -> Queryable.of(large).select(Query.of(alwaysTrue())));
        assertThat(large.keySet(greaterThan("id", 0))).hasSize(LIMIT);
        assertThat(large.keySet(pagingPredicate(2))).containsExactly(0, 1);
        assertThat(large.aggregate(Aggregators.count())).isEqualTo(LIMIT + 1L);

        large.removeAll(alwaysTrue());
        assertThat(large.size()).isZero();
    }

    @Test
    void processorsRunOnlyOnMatches() {
        GridMap<Integer, Product> map = filled("processed", 200);

        Map<Integer, Integer> results = map.executeOnEntries(
                entry -> entry.setValue(entry.getValue().priced(-1)).price(), equal("price", 5));

        assertThat(results).isEqualTo(Map.of(5, 5, 105, 5));
        assertThat(map.keySet(lessThan("price", 0))).containsExactlyInAnyOrder(5, 105);
    }

    @Test
    void mistakesReachTheCaller() {
        Predicate<Integer, Product> deep = equal("id", 1);
        for (int i = 0; i < 20; i++) {
            deep = not(deep);
        }
        Predicate<Integer, Product> tooDeep = deep;

        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> products.keySet(tooDeep))
                .withMessageContaining("grid.limits.nesting");
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> products.keySet(sql("prise > 1")))
                .withMessageContaining("'prise'");
        assertThatExceptionOfType(ArithmeticException.class)
                .isThrownBy(() -> products.keySet(entry -> 1 / entry.getKey() > 0));
    }

    @Test
    void aPredicateMayBeNoLargerThanAValue() {
        try (TestCluster alone = TestCluster.of(1, config -> config.limits(limits -> limits.valueSize(1024)))) {
            Integer[] many = IntStream.range(0, 1024).boxed().toArray(Integer[]::new);

            assertThatExceptionOfType(QueryException.class)
                    .isThrownBy(() -> alone.anyMember().getMap("numbers").keySet(in("this", many)))
                    .withMessageContaining("grid.limits.value-size");
        }
    }

    @Test
    void aLargeMapIsScannedBySeveralThreadsAndEmptiedInSteps() {
        try (TestCluster alone = TestCluster.of(1)) {
            GridMap<Integer, Integer> numbers = alone.anyMember().getMap("numbers");
            IntStream.range(0, 130_000).forEach(i -> numbers.set(i, i));

            assertThat(numbers.aggregate(Aggregators.longSum())).isEqualTo(130_000L * 129_999 / 2);
            assertThat(numbers.keySet(pagingPredicate(greaterThan("this", 5), 2)))
                    .containsExactly(6, 7);
            assertThat(numbers.getQueryCache("all", alwaysTrue(), false).size()).isEqualTo(130_000);
        }
    }

    private static GridMap<Integer, Product> filled(String name, int count) {
        GridMap<Integer, Product> map = cluster.member(0).getMap(name);
        map.putAll(Product.upTo(count));
        return map;
    }
}
