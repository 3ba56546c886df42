package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.compatibility.rolling.Database.Row;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.Aggregators;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.JsonValue;
import io.mapgrid.query.PagingPredicate;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.Projections;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Queries, functions and calls on a whole map, which travel between members in forms of their own, answer on every
 * member as they did when the cluster had only members of the release.
 */
final class SameAnswers implements Invariant {

    /** Has indexes on category and stock. */
    static final String MAP = "products";

    record Product(
            long id,
            String name,
            String category,
            int stock,
            double weight,
            BigDecimal price,
            BigInteger serial,
            List<String> tags) {}

    record ByStock() implements Comparator<Map.Entry<Long, Product>>, Serializable {
        @Override
        public int compare(Map.Entry<Long, Product> one, Map.Entry<Long, Product> other) {
            return Integer.compare(one.getValue().stock(), other.getValue().stock());
        }
    }

    static final class OutOfStock extends RuntimeException {
        private static final long serialVersionUID = 1;

        OutOfStock(String message) {
            super(message, new IllegalStateException("the cause"));
        }
    }

    private static final int PRODUCTS = 60;

    private Map<String, String> released;

    @Override
    public void joined(int slot, MemberProcess member) {
        if (released == null) {
            member.run(SameAnswers::fill);
            released = member.call(SameAnswers::answers);
        }
    }

    @Override
    public void verify(List<MemberProcess> members) {
        for (MemberProcess member : members) {
            assertThat(member.call(SameAnswers::answers))
                    .as("the answers of %s", member)
                    .containsAllEntriesOf(released);
        }
    }

    private static void fill(Grid grid) {
        for (int i = 0; i < PRODUCTS; i++) {
            grid.getMap(MAP)
                    .set(
                            (long) i,
                            new Product(
                                    i,
                                    "Item " + i,
                                    "c" + i % 4,
                                    100 - i,
                                    i / 2.0,
                                    BigDecimal.valueOf(i, 2),
                                    BigInteger.valueOf(i),
                                    List.of("t" + i % 3, "all")));
            grid.getMap("documents").set(i, new JsonValue("{\"size\": " + i + "}"));
        }
    }

    private static Map<String, String> answers(Grid grid) {
        GridMap<Long, Product> map = grid.getMap(MAP);
        Map<String, Object> answers = new TreeMap<>();
        predicates().forEach((name, predicate) -> answers.put(name, sorted(map.keySet(predicate))));
        aggregators().forEach((name, aggregator) -> answers.put(name, map.aggregate(aggregator)));
        answers.put(
                "distinct", sorted(map.aggregate(Aggregators.<Map.Entry<Long, Product>, String>distinct("category"))));
        answers.put(
                "maxBy",
                map.aggregate(Aggregators.<Map.Entry<Long, Product>>maxBy("stock"))
                        .getKey());
        answers.put(
                "minBy",
                map.aggregate(Aggregators.<Map.Entry<Long, Product>>minBy("stock"))
                        .getKey());

        Predicate<Long, Product> few = Predicates.lessThan("id", 9);
        answers.put("singleAttribute", sorted(map.project(Projections.singleAttribute("name"), few)));
        answers.put(
                "multiAttribute",
                sorted(map.project(Projections.multiAttribute("id", "price"), few).stream()
                        .map(Arrays::toString)
                        .toList()));
        answers.put(
                "projection lambda",
                sorted(map.project(entry -> entry.getValue().name(), few)));
        PagingPredicate<Long, Product> page = Predicates.pagingPredicate(few, new ByStock(), 4);
        answers.put("first page", List.copyOf(map.values(page)));
        page.nextPage();
        answers.put("second page", List.copyOf(map.values(page)));
        answers.put("json", sorted(grid.getMap("documents").keySet(Predicates.greaterThan("size", 50))));

        List<Long> iterated = new ArrayList<>();
        map.iterator(7).forEachRemaining(entry -> iterated.add(entry.getKey()));
        answers.put("iterator", sorted(iterated));
        answers.put("size", map.size());
        answers.put("containsValue", map.containsValue(map.get(7L)));
        answers.put(
                "executeOnEntries",
                new TreeMap<>(map.executeOnEntries(entry -> entry.getValue().name(), few)));
        answers.put(
                "executeOnKeys",
                new TreeMap<>(map.executeOnKeys(
                        Set.of(1L, 2L, 3L, 4L, 5L, 6L),
                        entry -> entry.getValue().stock())));
        answers.put(
                "exceptions",
                LongStream.range(0, 9).mapToObj(key -> failure(map, key)).toList());
        answers.put("changes", changes(grid.getMap("scratch")));

        Map<String, String> texts = new TreeMap<>();
        answers.forEach((name, answer) -> texts.put(name, answer.toString()));
        return texts;
    }

    private static Map<String, Predicate<Long, Product>> predicates() {
        Predicate<Long, Product> indexed = Predicates.equal("category", "c1");
        Predicate<Long, Product> scanned = Predicates.greaterThan("weight", 20);
        Map<String, Predicate<Long, Product>> all = new HashMap<>();
        all.put("equal", indexed);
        all.put("greaterThan", scanned);
        all.put("notEqual", Predicates.notEqual("category", "c1"));
        all.put("greaterEqual", Predicates.greaterEqual("stock", 90));
        all.put("lessEqual", Predicates.lessEqual("price", new BigDecimal("0.10")));
        all.put("between", Predicates.between("stock", 50, 60));
        all.put("in", Predicates.in("category", "c0", "c3"));
        all.put("like", Predicates.like("name", "Item 1_"));
        all.put("ilike", Predicates.ilike("name", "item 2%"));
        all.put("regex", Predicates.regex("name", ".*[05]"));
        all.put("any", Predicates.equal("tags[any]", "t2"));
        all.put("and", Predicates.and(indexed, scanned));
        all.put("or", Predicates.or(indexed, scanned));
        all.put("not", Predicates.not(scanned));
        all.put("alwaysTrue", Predicates.alwaysTrue());
        all.put("alwaysFalse", Predicates.alwaysFalse());
        all.put("instanceOf", Predicates.instanceOf(Product.class));
        all.put("sql", Predicates.sql("stock > ? and name is not null and __key <> 3", 80));
        all.put("partition", Predicates.partitionPredicate(5L, Predicates.alwaysTrue()));
        all.put("partitions", Predicates.multiPartitionPredicate(Set.of(5L, 6L, 7L), Predicates.alwaysTrue()));
        all.put("predicate lambda", entry -> entry.getKey() % 7 == 0);
        all.put("nested lambda", Predicates.and(indexed, (Predicate<Long, Product>) entry -> entry.getKey() > 30));
        return all;
    }

    private static Map<String, Aggregator<Map.Entry<Long, Product>, ?>> aggregators() {
        Map<String, Aggregator<Map.Entry<Long, Product>, ?>> all = new HashMap<>();
        all.put("count", Aggregators.count());
        all.put("integerSum", Aggregators.integerSum("stock"));
        all.put("integerAvg", Aggregators.integerAvg("stock"));
        all.put("longMax", Aggregators.longMax("id"));
        all.put("longSum", Aggregators.longSum("id"));
        all.put("doubleMin", Aggregators.doubleMin("weight"));
        all.put("doubleSum", Aggregators.doubleSum("weight"));
        all.put("doubleAvg", Aggregators.doubleAvg("weight"));
        all.put("bigDecimalSum", Aggregators.bigDecimalSum("price"));
        all.put("bigDecimalAvg", Aggregators.bigDecimalAvg("price"));
        all.put("bigIntegerSum", Aggregators.bigIntegerSum("serial"));
        all.put("comparableMax", Aggregators.comparableMax("name"));
        all.put("fixedPointSum", Aggregators.fixedPointSum("stock"));
        all.put("floatingPointSum", Aggregators.floatingPointSum("weight"));
        all.put("numberAvg", Aggregators.numberAvg("stock"));
        return all;
    }

    private static String failure(GridMap<Long, Product> map, long key) {
        try {
            return map.executeOnKey(key, entry -> {
                throw new OutOfStock(entry.getValue().name());
            });
        } catch (OutOfStock e) {
            return e.getMessage() + ": " + e.getCause();
        }
    }

    private static List<Object> changes(GridMap<Integer, Row> map) {
        Map<Integer, Row> rows =
                IntStream.range(0, 24).boxed().collect(Collectors.toMap(key -> key, key -> new Row(key, 1)));
        List<Object> results = new ArrayList<>();
        map.setAll(rows);
        map.addIndex(IndexType.SORTED, "id");
        for (int key = 0; key < 6; key++) {
            results.add(map.putIfAbsent(key, new Row(key, 2)));
            results.add(map.replace(key, new Row(key, 1), new Row(key, 3)));
            results.add(map.remove(key, new Row(key, 1)));
            results.add(map.setTtl(key, 1, TimeUnit.HOURS));
            results.add(map.evict(key + 6));
        }
        map.removeAll(Predicates.greaterThan("id", 17));
        results.add(sorted(map.values()));
        for (Runnable emptying : List.<Runnable>of(map::clear, map::evictAll, map::destroy)) {
            map.setAll(rows);
            emptying.run();
            results.add(map.size());
        }
        return results;
    }

    private static List<String> sorted(Collection<?> items) {
        return items.stream().map(String::valueOf).sorted().toList();
    }
}
