package io.mapgrid.benchmarks.differential;

import static io.mapgrid.benchmarks.differential.Comparisons.listed;
import static io.mapgrid.benchmarks.differential.Comparisons.orFails;
import static io.mapgrid.benchmarks.differential.Comparisons.same;

import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** SQL, paths into collections and JSON, custom attributes and partition predicates. */
class PredicateDifferentialTests {

    record Line(String product, int quantity, List<String> tags, int[] sizes) implements Serializable {}

    record Order(String name, Integer total, boolean paid, Line gift, List<Line> lines) implements Serializable {}

    record OrderKey(String customer, int number)
            implements io.mapgrid.PartitionAware<String>, com.hazelcast.partition.PartitionAware<String>, Serializable {
        @Override
        public String getPartitionKey() {
            return customer;
        }
    }

    private static final Line TEA = new Line("tea", 2, List.of("hot", "green"), new int[] {1, 9});
    private static final Line JAM = new Line("jam", 5, List.of(), new int[0]);
    private static final Line OIL = new Line(null, 1, null, null);
    private static final Object[] ORDERS = {
        new Order("Ann", 10, true, TEA, List.of(TEA, JAM)),
        new Order("ann's", 20, false, null, List.of(TEA)),
        new Order("Bo 5%", -5, true, OIL, List.of(JAM, OIL)),
        new Order(null, null, false, JAM, List.of()),
        new Order("", 0, false, null, null)
    };
    private static final List<String> DOCUMENTS = List.of(
            "{'name': 'Ann', 'age': 30, 'on': true, 'home': {'city': 'Oslo'}, 'pets': [{'legs': 4}, {'legs': 2}], 'marks': [1, 5]}",
            "{'name': 'Bo', 'age': 41.5, 'on': false, 'home': {'city': null}, 'pets': [{'legs': 0}], 'marks': [7]}",
            "{'name': null, 'age': -3, 'home': {}, 'pets': [{'legs': 8}], 'marks': [2]}");

    @TestFactory
    Stream<DynamicTest> sql() {
        return each(side -> side.mapOf(ORDERS), List.of("name", "total", "paid"), """
                paid
                not paid
                NOT (paid OR total = 10)
                paid = false AND total >= 0
                paid OR total = 20 AND name = nobody
                total == 10
                total != 10
                total <> 10
                total = -5
                total>-5
                total = '10'
                total = null
                total != null
                total between 0 and 10
                total between 10 and 0
                total not between 0 and 10
                total in (10, 20)
                total not in (10,20)
                total < 15.5
                name = Ann
                name = 'ann''s'
                name = ''
                name = 'Bo 5%'
                name in ('Ann', 'Bo 5%')
                name > B
                name in (Ann)
                name between A and B
                name like Ann
                name like 'A.n'
                name = 'null'
                name = NULL
                name = 'and'
                not name = Ann and not paid
                paid = TRUE
                paid != true
                total = +10
                total = 010
                total between -5 and 0 and paid
                total not between 0 and 10 or paid
                Total = 10
                name like 'A%'
                name like '_nn%'
                name like '%5\\%'
                name like '%'
                name not like 'A%'
                name ilike 'ANN%'
                name not ilike 'ANN%'
                name regex '[Aa]nn.*'
                name not regex 'A.*'
                name LiKe 'A%' aNd paid
                ((total = 10))
                this.total = 10
                __key = 1
                __key > 2 OR total = 10
                gift.product = tea
                gift.product = null
                gift.quantity > 1
                total = ten
                total like '1%'
                colour = red
                gift.colour = red
                total =
                (total = 10
                """);
    }

    @TestFactory
    Stream<DynamicTest> collections() {
        return each(
                side -> side.mapOf(ORDERS),
                List.of("lines[any].product", "lines[any].tags[any]", "lines[0].quantity"),
                """
                lines[any].product = jam
                lines[any].product = null
                lines[any].product in (jam, oil)
                lines[any].product like 't%'
                lines[any].quantity between 3 and 4
                lines[any].quantity > 2 AND lines[any].quantity < 2
                lines[0].quantity = 2
                lines[0].quantity = null
                lines[9].product = null
                lines[any].tags[any] = hot
                lines[any].tags[any] = null
                lines[any].tags[any] != null
                lines[any].tags[1] = green
                lines[any].tags[1] = null
                lines[0].tags[any] = null
                lines[any].sizes[any] > 8
                lines[any].sizes[any] = null
                gift.tags[any] = null
                gift.tags = hot
                lines[-1].product = tea
                lines[first].product = tea
                name[0] = A
                """);
    }

    @TestFactory
    Stream<DynamicTest> json() {
        return each(PredicateDifferentialTests::documents, List.of("name", "age", "pets[any].legs"), """
                name = Ann
                name != Ann
                name like 'B%'
                name = null
                age = 30
                age = 30.0
                age > 30
                age between -3 and 30
                age in (30, 41.5)
                on
                on = false
                on = null
                home.city = Oslo
                home.city = null
                missing = 1
                missing = null
                name.first = Ann
                pets[any].legs = 2
                pets[any].legs > 3
                pets[1].legs = 2
                pets[5].legs = null
                marks[any] >= 5
                marks[0] = 7
                __key = 1
                """);
    }

    @TestFactory
    Stream<DynamicTest> unusualJson() {
        return Stream.of(
                inJson("5", "this > 3"),
                inJson("'tea'", "this = tea"),
                inJson("true", "this = true"),
                inJson("{'a': []}", "a[0] = null"),
                inJson("{'a': [[1], [2]]}", "a[1][0] = 2"),
                inJson("{'a': [1, null]}", "a[any] = null"),
                inJson("{'a': {'b': 1}}", "a = 1"),
                inJson("{'a': {'b': 1}}", "a != 1"),
                inJson("{'a': {'b': 1}}", "a = null"),
                inJson("{'a': {'b': 1}}", "a[any] = 1"),
                inJson("{'a': 1}", "a[0] = 1"),
                inJson("{'a': 9007199254740993}", "a = 9007199254740993"),
                inJson("not json", "a = 1"),
                inJson("not json", "a = null"),
                same("a JSON key", side -> {
                    Handle map = side.mapOf();
                    IntStream.range(0, 3).forEach(n -> map.call("set", side.json("{\"id\": " + n + "}"), n));
                    return map.call("values", side.sql("__key.id > 0"));
                }),
                same(
                        "an aggregation",
                        side -> documents(side).call("aggregate", side.aggregator("longSum", "pets[any].legs"))),
                same(
                        "a projection",
                        side -> documents(side)
                                .call("project", side.projection("multiAttribute", "name", "age", "on", "home.city"))));
    }

    private static DynamicTest inJson(String document, String sql) {
        return same(sql + " in " + document, matching(document, sql));
    }

    private static Function<Side, Object> matching(String document, String sql) {
        return side ->
                orFails(() -> side.mapOf(side.json(document.replace('\'', '"'))).call("keySet", side.sql(sql)));
    }

    @TestFactory
    Stream<DynamicTest> customAttributes() {
        return each(
                side -> Side.fill(side.map(side.newName(Side.EXTRACTED), 0), "green tea", "tea", "plum jam"),
                List.of("words", "words[t]"),
                """
                words = tea
                words > q
                words like 'p%'
                words[t] = tea
                words[t] = null
                words[g] = tea
                """);
    }

    @TestFactory
    Stream<DynamicTest> factories() {
        return Stream.of(
                keys("and of nothing", side -> side.predicate("and")),
                keys("or of nothing", side -> side.predicate("or")),
                keys("in of nothing", side -> side.predicate("in", "total")),
                keys("in with null", side -> side.predicate("in", "total", 10, null)),
                keys("instanceOf", side -> side.predicate("instanceOf", Serializable.class)),
                keys("alwaysFalse", side -> side.predicate("alwaysFalse")),
                keys("like with a dot", side -> side.predicate("like", "name", "A.n")),
                keys("like of null", side -> side.predicate("like", "name", null)),
                keys("ilike of null", side -> side.predicate("ilike", "name", null)),
                keys("regex of null", side -> side.predicate("regex", "name", null)),
                keys("the builder", side -> {
                    Handle entry = side.predicate("newPredicateBuilder").get("getEntryObject");
                    return entry.get("is", "paid")
                            .get("and", entry.get("get", "total").get("lessThan", 5));
                }),
                keys(
                        "the builder's key",
                        side -> side.predicate("newPredicateBuilder")
                                .get("getEntryObject")
                                .get("key")
                                .get("equal", 1)),
                same("partition-aware keys", side -> {
                    Handle map = side.mapOf();
                    IntStream.range(0, 30).forEach(n -> map.call("set", new OrderKey("c" + n % 10, n), n));
                    Handle ofCustomer = side.predicate("partitionPredicate", "c3", side.sql("__key.customer = c3"));
                    Object found = map.call("values", ofCustomer);
                    map.call("removeAll", ofCustomer);
                    return new Object[] {found, map.call("size")};
                }));
    }

    @TestFactory
    Stream<DynamicTest> differences() {
        return Stream.of(
                listed("`not` of `<`, `<=`, `>` or `>=`", "[2, 4]", "[2, 3, 4]", orders("NOT total > 5")),
                listed(
                        "`!=` with `[any]` or several extracted values",
                        "[2, 3, 4]",
                        "[0, 2, 3, 4]",
                        orders("lines[any].product != tea")),
                listed("Calls that only MapGrid accepts", "fails", "[3]", orders("total is null")),
                listed("Calls that only MapGrid accepts", "fails", "[0]", orders("gift.sizes[0] = 1")),
                listed(
                        "A JSON member of another type than the operand",
                        "fails",
                        "[]",
                        side -> orFails(() -> documents(side).call("keySet", side.sql("age = old")))),
                listed(
                        "A JSON member of another type than the operand",
                        "[0]",
                        "[]",
                        side -> side.mapOf(side.json("{\"id\": \"7\"}"))
                                .call("keySet", side.predicate("equal", "id", 7))),
                listed("Double quotes in SQL", "[]", "[0]", orders("name = \"Ann\"")),
                listed("Calls that only MapGrid accepts", "fails", "[0]", orders("name='Ann'and(paid)")),
                listed("Calls that only MapGrid accepts", "fails", "[0, 2]", orders("not not paid")),
                listed("Calls that only MapGrid accepts", "fails", "[0, 3]", orders("total in (10, null)")),
                listed("Calls that only MapGrid accepts", "fails", "[0]", matching("[1, 2]", "[any] = 2")),
                listed(
                        "Calls that only MapGrid accepts",
                        "fails",
                        "[0]",
                        matching("{'a': [[1], [2]]}", "a[any][any] = 2")),
                listed("Calls that only MapGrid accepts", "fails", "[0]", matching("{'a': 1e2}", "a = 100")),
                listed("`[any]` and null in JSON", "[]", "[0]", matching("{'a': []}", "a[any] = null")),
                listed("`[any]` and null in JSON", "[]", "[0]", matching("{'a': [{'b': 1}, {}]}", "a[any].b = null")),
                listed("Unusual JSON", "[]", "[0]", matching("[1, 2]", "this[any] = 2")),
                listed("Unusual JSON", "[0]", "[]", matching("{'a': 1, 'a': 2}", "a = 1")),
                listed("Unusual JSON", "[0]", "[]", matching("{'a': 1, 'b':", "a = 1")),
                listed(
                        "`values(predicate)`",
                        "true",
                        "false",
                        side -> side.mapOf(1, 1).call("values", side.sql("this = 1")) instanceof Set<?>),
                listed(
                        "Methods as attributes",
                        "[0]",
                        "QueryException",
                        side -> side.mapOf("tea").call("keySet", side.sql("length = 3"))));
    }

    private static Function<Side, Object> orders(String sql) {
        return side -> orFails(() -> side.mapOf(ORDERS).call("keySet", side.sql(sql)));
    }

    private static Handle documents(Side side) {
        return side.mapOf(DOCUMENTS.stream()
                .map(text -> side.json(text.replace('\'', '"')))
                .toArray());
    }

    private static DynamicTest keys(String name, Function<Side, Handle> predicate) {
        return same(name, side -> orFails(() -> side.mapOf(ORDERS).call("keySet", predicate.apply(side))));
    }

    /** Each line of SQL, on a map without indexes and on one with them. */
    private static Stream<DynamicTest> each(Function<Side, Handle> fill, List<String> indexed, String lines) {
        Map<Side, List<Handle>> filled = new HashMap<>();
        Function<Side, List<Handle>> maps = side -> {
            Handle withIndexes = fill.apply(side);
            indexed.forEach(attribute -> side.indexed(withIndexes, "SORTED", attribute));
            return List.of(fill.apply(side), withIndexes);
        };
        return lines.lines()
                .map(sql -> same(
                        sql,
                        side -> filled.computeIfAbsent(side, maps).stream()
                                .map(map -> orFails(() -> map.call("keySet", side.sql(sql))))
                                .toArray()));
    }
}
