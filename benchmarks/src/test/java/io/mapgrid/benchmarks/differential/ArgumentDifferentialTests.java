package io.mapgrid.benchmarks.differential;

import static io.mapgrid.benchmarks.differential.Comparisons.listed;
import static io.mapgrid.benchmarks.differential.Comparisons.orFails;
import static io.mapgrid.benchmarks.differential.Comparisons.same;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Bad arguments: both products must throw the same class of exception, or else give the same result. */
class ArgumentDifferentialTests {

    private static final Edit EDIT = new Edit(Edit.Kind.READ, "");
    private static final Set<Object> WITH_NULL = Collections.singleton(null);

    @TestFactory
    Stream<DynamicTest> nullKeysAndValues() {
        Stream<DynamicTest> ofOne =
                """
                get getAsync containsKey containsValue remove removeAsync delete deleteAsync evict lock tryLock unlock forceUnlock
                isLocked getEntryView getAll putAll setAll putAllAsync setAllAsync keySet values entrySet localKeySet localValues removeAll
                aggregate project executeOnEntries addInterceptor removeInterceptor removeEntryListener addLocalEntryListener
                addPartitionLostListener removePartitionLostListener getQueryCache addIndex forEach replaceAll
                """.lines().flatMap(line -> Stream.of(line.split(" "))).map(method -> call(method, (Object) null));
        Stream<DynamicTest> ofTwo = Stream.of(
                        "put", "set", "putAsync", "setAsync", "putIfAbsent", "replace", "remove", "getOrDefault")
                .flatMap(method -> Stream.of(call(method, null, "a"), call(method, 0, null)));
        return Stream.concat(ofOne, ofTwo);
    }

    @TestFactory
    Stream<DynamicTest> otherCalls() {
        return Stream.of(
                call("replace", 0, null, "b"),
                call("replace", 0, "a", null),
                call("put", 0, "b", 1L, null),
                call("set", 0, "b", 1L, null),
                call("put", 0, "b", 1L, SECONDS, 1L, null),
                call("putTransient", 0, null, 1L, SECONDS),
                call("putTransient", 0, "b", 1L, null),
                call("tryPut", 0, "b", -1L, SECONDS),
                call("setTtl", null, 1L, SECONDS),
                call("setTtl", 0, 1L, null),
                call("lock", 0, 0L, SECONDS),
                call("lock", 0, -1L, SECONDS),
                call("lock", 0, 1L, null),
                call("tryLock", 0, 1L, null),
                call("unlock", 0),
                call("getAll", WITH_NULL),
                call("getAll", Set.of()),
                call("putAll", Collections.singletonMap(null, "a")),
                call("putAll", Collections.singletonMap(0, null)),
                call("executeOnKey", null, EDIT),
                call("executeOnKey", 0, null),
                call("executeOnKeys", null, EDIT),
                call("executeOnKeys", WITH_NULL, EDIT),
                call("executeOnKeys", Set.of(), EDIT),
                call("executeOnEntries", EDIT, null),
                call("submitToKey", null, EDIT),
                call("compute", 0, null),
                call("computeIfAbsent", 0, null),
                call("computeIfPresent", 0, null),
                call("merge", 0, "b", null),
                call("flush"),
                call("addEntryListener", null, true),
                call("removeEntryListener", new UUID(1, 1)),
                call("removeInterceptor", "unknown"),
                call("iterator", -1));
    }

    @TestFactory
    Stream<DynamicTest> queries() {
        return Stream.of(
                factory("pagingPredicate", 0),
                factory("pagingPredicate", -1),
                factory("equal", null, "a"),
                factory("equal", "", "a"),
                factory("not", (Object) null),
                factory("and", (Object) null),
                factory("sql", (Object) null),
                factory("partitionPredicate", 1, null),
                same("a partition of null", side -> side.predicate("partitionPredicate", null, side.sql("this = a"))),
                same(
                        "no partitions",
                        side -> side.predicate("multiPartitionPredicate", Set.of(), side.sql("this = a"))),
                same(
                        "pages of pages",
                        side -> side.predicate("pagingPredicate", side.predicate("pagingPredicate", 1), 1)),
                same(
                        "removeAll of a page",
                        side -> side.mapOf("a").call("removeAll", side.predicate("pagingPredicate", 1))),
                same(
                        "aggregate of a page",
                        side -> side.mapOf("a")
                                .call("aggregate", side.aggregator("count"), side.predicate("pagingPredicate", 1))),
                same(
                        "executeOnEntries of a page",
                        side -> side.mapOf("a").call("executeOnEntries", EDIT, side.predicate("pagingPredicate", 1))),
                same(
                        "a query cache of a page",
                        side -> side.mapOf("a").call("getQueryCache", "c", side.predicate("pagingPredicate", 1), true)),
                same("a query cache of null", side -> side.mapOf("a").call("getQueryCache", "c", null, true)),
                same("aggregate where null", side -> side.mapOf("a").call("aggregate", side.aggregator("count"), null)),
                same("project where null", side -> side.mapOf("a").call("project", side.projection("identity"), null)),
                same("a projection of null", side -> side.projection("singleAttribute", (Object) null)),
                same("a projection of nothing", side -> side.projection("multiAttribute")),
                same("a projection of a null among others", side -> side.projection("multiAttribute", "a", null)),
                index(),
                index(""),
                index("a."),
                index("a", "a"),
                index(" this "),
                index((String) null),
                same("an index of no type", side -> side.mapOf().call("addIndex", null, "a")),
                same(
                        "changing a result",
                        side -> Stream.of("keySet", "values", "entrySet")
                                .map(query -> orFails(
                                        () -> ((Collection<?>) side.mapOf("a").call(query)).removeIf(each -> true)))
                                .toArray()));
    }

    @TestFactory
    Stream<DynamicTest> differences() {
        String other = "The class of a bad argument's exception";
        String more = "Calls that only MapGrid accepts";
        String illegal = "IllegalArgumentException";
        String nothing = "NullPointerException";
        return Stream.of(
                listed(more, nothing, "true", calling("tryPut", 0, "b", 1L, null)),
                listed(more, nothing, "true", calling("tryRemove", 0, 1L, null)),
                listed(more, illegal, "0", indexing("a", "this.a")),
                listed("`setValue` on an entry of `iterator()`", "a", "UnsupportedOperationException", side -> {
                    Object first = ((Iterator<?>) side.mapOf("a").call("iterator")).next();
                    return new Handle(Map.Entry.class, first).call("setValue", "b");
                }),
                listed(other, illegal, "IllegalStateException", calling("loadAll", true)),
                listed(other, "NoSuchElementException", illegal, calling("iterator", 0)),
                listed(other, nothing, illegal, querying("greaterThan", "this", null)),
                listed(other, nothing, illegal, querying("between", "this", "a", null)),
                listed(other, illegal, "QueryException", querying("sql", "")),
                listed(other, "PatternSyntaxException", "QueryException", querying("regex", "this", "(")),
                listed(other, illegal, "QueryException", side -> side.projection("singleAttribute", "")));
    }

    private static DynamicTest call(String method, Object... arguments) {
        return same(method + Arrays.toString(arguments), calling(method, arguments));
    }

    private static Function<Side, Object> calling(String method, Object... arguments) {
        return side -> {
            Object result = side.mapOf("a").call(method, arguments);
            if (result instanceof CompletionStage<?> pending) {
                return pending.toCompletableFuture().join();
            }
            return result instanceof Iterator<?> all ? all.next() : result;
        };
    }

    private static DynamicTest factory(String name, Object... arguments) {
        return same(name + Arrays.toString(arguments), querying(name, arguments));
    }

    private static Function<Side, Object> querying(String factory, Object... arguments) {
        return side -> side.mapOf("a").call("keySet", side.predicate(factory, arguments));
    }

    private static DynamicTest index(String... attributes) {
        return same("an index on " + Arrays.toString(attributes), indexing(attributes));
    }

    private static Function<Side, Object> indexing(String... attributes) {
        return side -> side.indexed(side.mapOf(), "HASH", attributes).call("size");
    }
}
