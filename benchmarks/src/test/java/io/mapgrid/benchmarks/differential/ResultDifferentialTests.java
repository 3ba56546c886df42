package io.mapgrid.benchmarks.differential;

import static io.mapgrid.benchmarks.differential.Comparisons.eventually;
import static io.mapgrid.benchmarks.differential.Comparisons.listed;
import static io.mapgrid.benchmarks.differential.Comparisons.orFails;
import static io.mapgrid.benchmarks.differential.Comparisons.same;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** What queries return: pages, aggregations, projections and query caches. */
class ResultDifferentialTests {

    record Item(String name, Integer count, long serial, double price, BigDecimal exact, List<Integer> marks)
            implements Serializable {}

    record Descending() implements Comparator<Map.Entry<Integer, Integer>>, Serializable {
        @Override
        public int compare(Map.Entry<Integer, Integer> left, Map.Entry<Integer, Integer> right) {
            return right.getValue().compareTo(left.getValue());
        }
    }

    private static final Object[] ITEMS = {
        new Item("tea", 1, 10, 0.5, new BigDecimal("1.50"), List.of(1, 2)),
        new Item("jam", 4, 20, 2.25, new BigDecimal("2"), List.of()),
        new Item("tea", 7, 60, 4.0, new BigDecimal("0.25"), List.of(6))
    };
    private static final Item BLANK = new Item(null, null, 0, 0, null, null);
    private static final Object[] NUMBERS = {50, 10, 70, 30, 20, 60, 40};

    @TestFactory
    Stream<DynamicTest> aggregators() {
        return """
                count name
                count marks[any]
                distinct name
                distinct marks[any]
                integerSum count
                integerSum marks[any]
                integerAvg count
                integerMin count
                integerMax marks[any]
                longSum serial
                longAvg serial
                longMax serial
                doubleSum price
                doubleAvg price
                doubleMin price
                bigDecimalSum exact
                bigDecimalAvg exact
                bigDecimalMax exact
                fixedPointSum price
                floatingPointSum count
                numberAvg serial
                comparableMin name
                comparableMax price
                minBy price
                maxBy count
                longSum name
                longSum missing
                """.lines().map(line -> same(line, side -> {
            Handle aggregator =
                    side.aggregator(line.substring(0, line.indexOf(' ')), line.substring(line.indexOf(' ') + 1));
            Handle map = side.mapOf(ITEMS);
            return Stream.of("serial > 0", "serial > 10", "serial < 0")
                    .map(sql -> orFails(() -> withClass(map.call("aggregate", aggregator, side.sql(sql)))))
                    .toArray();
        }));
    }

    private static Object withClass(Object result) {
        return result instanceof Number ? result.getClass().getSimpleName() + " " + result : result;
    }

    @TestFactory
    Stream<DynamicTest> nullsAndProjections() {
        return Stream.of(
                same(
                        "count and distinct of nulls",
                        side -> Stream.of("count", "distinct", "integerMin", "comparableMax")
                                .map(name ->
                                        side.mapOf(ITEMS[0], BLANK).call("aggregate", side.aggregator(name, "count")))
                                .toArray()),
                listed(
                        "Sums and averages",
                        "fails",
                        "1",
                        side -> orFails(() ->
                                side.mapOf(ITEMS[0], BLANK).call("aggregate", side.aggregator("integerSum", "count")))),
                same(
                        "a sum of another type of number",
                        side -> orFails(
                                () -> side.mapOf(ITEMS).call("aggregate", side.aggregator("doubleSum", "count")))),
                listed(
                        "Sums and averages",
                        "-2",
                        "QueryException",
                        side -> side.mapOf(Long.MAX_VALUE, Long.MAX_VALUE)
                                .call("aggregate", side.aggregator("longSum"))),
                same(
                        "one attribute",
                        side -> side.mapOf(ITEMS[0], BLANK)
                                .call("project", side.projection("singleAttribute", "name"))),
                same(
                        "several attributes",
                        side -> side.mapOf(ITEMS)
                                .call(
                                        "project",
                                        side.projection("multiAttribute", "__key", "name", "marks[0]"),
                                        side.sql("count > 1"))),
                same("identity", side -> side.mapOf(NUMBERS).call("project", side.projection("identity"))),
                same(
                        "an unknown attribute",
                        side -> orFails(() ->
                                side.mapOf(ITEMS).call("project", side.projection("singleAttribute", "missing")))),
                listed(
                        "Calls that only MapGrid accepts",
                        "IllegalArgumentException",
                        "[[1, 2]]",
                        side -> side.mapOf(ITEMS[0])
                                .call("project", side.projection("singleAttribute", "marks[any]"))));
    }

    @TestFactory
    Stream<DynamicTest> paging() {
        return Stream.of(
                pages("values", side -> side.predicate("pagingPredicate", 3)),
                pages("keySet", side -> side.predicate("pagingPredicate", 3)),
                pages("entrySet", side -> side.predicate("pagingPredicate", 3)),
                pages("values", side -> side.predicate("pagingPredicate", new Descending(), 2)),
                pages("keySet", side -> side.predicate("pagingPredicate", side.sql("this > 20"), new Descending(), 2)),
                pages("values", side -> side.predicate("pagingPredicate", side.sql("this > 99"), 2)),
                same(
                        "JSON by key",
                        side -> inOrder(documents(side)
                                .call("keySet", side.predicate("pagingPredicate", side.sql("n > 0"), 2)))),
                same(
                        "JSON by value",
                        side -> inOrder(documents(side)
                                .call("values", side.predicate("pagingPredicate", side.sql("n > 0"), 2)))),
                same(
                        "values with no order",
                        side -> orFails(
                                () -> inOrder(side.mapOf(ITEMS).call("values", side.predicate("pagingPredicate", 2))))),
                same(
                        "entries whose values have no order",
                        side -> orFails(() ->
                                inOrder(side.mapOf(ITEMS).call("entrySet", side.predicate("pagingPredicate", 2))))),
                listed(
                        "Calls that only MapGrid accepts",
                        "IllegalArgumentException",
                        "(50, 10)",
                        side -> inOrder(side.mapOf(NUMBERS)
                                .call(
                                        "project",
                                        side.projection("singleAttribute", "this"),
                                        side.predicate("pagingPredicate", 2)))));
    }

    private static Handle documents(Side side) {
        return side.mapOf(IntStream.of(3, 0, 2, 1)
                .mapToObj(n -> side.json("{\"n\": " + n + "}"))
                .toArray());
    }

    private static DynamicTest pages(String query, Function<Side, Handle> predicate) {
        return same(query, side -> {
            Handle map = side.mapOf(NUMBERS);
            Handle pages = predicate.apply(side);
            List<Object> seen = new ArrayList<>();
            for (String move :
                    List.of("previousPage", "nextPage", "nextPage", "nextPage", "previousPage", "reset", "setPage")) {
                pages.call(move, move.equals("setPage") ? new Object[] {2} : new Object[0]);
                seen.add(inOrder(map.call(query, pages)));
                seen.add(pages.call("getPage"));
            }
            return seen.toArray();
        });
    }

    private static Object[] inOrder(Object page) {
        return ((Collection<?>) page).toArray();
    }

    @TestFactory
    Stream<DynamicTest> queryCaches() {
        String events = "(entryAdded 50, entryUpdated 60, %s, entryAdded 99)";
        return Stream.of(
                same("follows its map", side -> {
                    Handle map = side.mapOf(NUMBERS);
                    Handle cache = map.get("getQueryCache", "large", side.sql("this > 40"), true);
                    Object first = cache.call("entrySet");
                    map.call("set", 0, 5);
                    map.call("set", 1, 99);
                    map.call("evict", 2);
                    eventually(() -> cache.call("keySet").equals(Set.of(1, 5)));
                    cache.call("addIndex", side.indexType("SORTED"), "this");
                    Object[] read = {
                        first,
                        cache.call("values", side.sql("this < 70")),
                        cache.call("get", 1),
                        cache.call("get", 3),
                        cache.call("getAll", Set.of(1, 3)),
                        cache.call("containsValue", 60),
                        cache.call("getName")
                    };
                    map.call("clear");
                    eventually(() -> (Boolean) cache.call("isEmpty"));
                    return read;
                }),
                same("without values", side -> {
                    Handle cache = side.mapOf(NUMBERS).get("getQueryCache", "large", side.sql("this > 40"), false);
                    return new Object[] {
                        cache.call("keySet"),
                        cache.call("get", 0),
                        cache.call("get", 1),
                        cache.call("keySet", side.sql("__key > 1"))
                    };
                }),
                listed(
                        "A query cache without values",
                        "[0=50, 1=10]",
                        "[0=50]",
                        side -> side.mapOf(NUMBERS)
                                .get("getQueryCache", "large", side.sql("this > 40"), false)
                                .call("getAll", Set.of(0, 1))),
                listed(
                        "A query cache without values",
                        "NullPointerException",
                        "([50, 60, 70], [0=50, 2=70, 5=60], true)",
                        side -> {
                            Handle cache =
                                    side.mapOf(NUMBERS).get("getQueryCache", "large", side.sql("this > 40"), false);
                            return new Object[] {
                                cache.call("values"), cache.call("entrySet"), cache.call("containsValue", 50)
                            };
                        }),
                same("its events", cacheEvents(map -> {})),
                listed(
                        "A query cache's events of `clear` and `evictAll`",
                        events.formatted("mapCleared"),
                        events.formatted("entryRemoved null"),
                        cacheEvents(map -> map.call("clear"))),
                listed(
                        "A query cache's events of `clear` and `evictAll`",
                        events.formatted("mapEvicted"),
                        events.formatted("entryRemoved null"),
                        cacheEvents(map -> map.call("evictAll"))),
                same("its events of an evict", cacheEvents(map -> map.call("evict", 0))),
                same("an unknown name", side -> side.mapOf(NUMBERS).call("getQueryCache", "unknown")),
                same("the first predicate of a name counts", side -> {
                    Handle map = side.mapOf(NUMBERS);
                    map.call("getQueryCache", "one", side.sql("this > 40"), true);
                    return map.get("getQueryCache", "one", side.sql("this < 40"), true)
                            .call("size");
                }),
                same("a destroyed one is made afresh", side -> {
                    Handle map = side.mapOf(NUMBERS);
                    Handle cache = map.get("getQueryCache", "one", side.sql("this > 40"), true);
                    cache.call("destroy");
                    return new Object[] {
                        cache.call("size"),
                        map.get("getQueryCache", "one", side.sql("this < 30"), true)
                                .call("size")
                    };
                }));
    }

    /** What a cache's listener hears of one key that comes to match, changes, meets the call, and comes to match again. */
    private static Function<Side, Object> cacheEvents(Consumer<Handle> call) {
        return side -> {
            Handle map = side.mapOf();
            Handle cache = map.get("getQueryCache", "large", side.sql("this > 40"), true);
            List<String> heard = new CopyOnWriteArrayList<>();
            cache.call("addEntryListener", side.listener(heard::add), true);
            map.call("set", 0, 50);
            map.call("set", 0, 60);
            eventually(() -> heard.size() == 2);
            call.accept(map);
            map.call("set", 0, 1);
            eventually(() -> heard.size() >= 3);
            map.call("set", 0, 99);
            eventually(() -> heard.contains("entryAdded 99"));
            return heard.toArray();
        };
    }
}
