package io.mapgrid.benchmarks.differential;

import static io.mapgrid.benchmarks.differential.Comparisons.eventually;
import static io.mapgrid.benchmarks.differential.Comparisons.listed;
import static io.mapgrid.benchmarks.differential.Comparisons.same;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** What each call adds to the figures of {@code LocalMapStats}, summed over the members. Hazelcast counts an asynchronous call, and clears its backups, after it has replied, so those cannot be compared. */
class StatisticsDifferentialTests {

    private static final List<String> FIGURES = List.of(
            "OwnedEntryCount",
            "BackupEntryCount",
            "LockedEntryCount",
            "Hits",
            "GetOperationCount",
            "PutOperationCount",
            "SetOperationCount",
            "RemoveOperationCount",
            "OtherOperationCount",
            "EvictionCount",
            "QueryCount",
            "IndexedQueryCount");

    @TestFactory
    Stream<DynamicTest> calls() {
        return Stream.of(
                call("get", 0),
                call("get", 9),
                call("getAll", Set.of(0, 1, 9)),
                call("containsKey", 0),
                call("containsValue", "a"),
                call("put", 9, "x"),
                call("putTransient", 9, "x", 0L, SECONDS),
                call("tryPut", 9, "x", 0L, SECONDS),
                call("putAll", Map.of(8, "x", 9, "y")),
                call("set", 9, "x"),
                call("remove", 0),
                call("remove", 9),
                call("remove", 0, "a"),
                call("delete", 0),
                call("lock", 0),
                call("size"),
                call("isEmpty"),
                same("a scan", added((side, map) -> map.call("keySet", side.sql("__key = 0")))),
                same("an indexed query", added((side, map) -> map.call("keySet", side.sql("this = a")))));
    }

    @TestFactory
    Stream<DynamicTest> differences() {
        String counts = "Operation counts";
        String other = "[OtherOperationCount=1]";
        String gone = "[BackupEntryCount=-1, %sOwnedEntryCount=-1]";
        String added = "[BackupEntryCount=1, OwnedEntryCount=1, %sOperationCount=1]";
        return Stream.of(
                listed("Hits", "[Hits=1, PutOperationCount=1]", "[PutOperationCount=1]", addedBy("put", 0, "x")),
                listed(
                        "Hits",
                        "[Hits=1, PutOperationCount=1]",
                        "[PutOperationCount=1]",
                        addedBy("putIfAbsent", 0, "x")),
                listed("Hits", "[Hits=1]", other, addedBy("executeOnKey", 0, new Edit(Edit.Kind.READ, ""))),
                listed(counts, "[]", other, addedBy("getEntryView", 0)),
                listed(counts, added.formatted("Put"), added.formatted("Set"), addedBy("setAll", Map.of(9, "x"))),
                listed(
                        counts,
                        gone.formatted(""),
                        gone.formatted("EvictionCount=1, OtherOperationCount=1, "),
                        addedBy("evict", 0)),
                listed(counts, "[OtherOperationCount=1, QueryCount=2]", other, addedBy("keySet")),
                listed(counts, "[OtherOperationCount=1, QueryCount=2]", other, addedBy("values")));
    }

    private static DynamicTest call(String method, Object... arguments) {
        return same(method + Arrays.toString(arguments), addedBy(method, arguments));
    }

    private static Function<Side, Object> addedBy(String method, Object... arguments) {
        return added((side, map) -> {
            if (map.call(method, arguments) instanceof CompletionStage<?> pending) {
                pending.toCompletableFuture().join();
            }
        });
    }

    private static Function<Side, Object> added(BiConsumer<Side, Handle> call) {
        return side -> {
            String name = side.newName(Side.SHORT_LIVED);
            Handle map = side.indexed(Side.fill(side.map(name, 0), "a", "b"), "HASH", "this");
            Map<String, Long> before = figures(side, name);
            call.accept(side, map);
            Map<String, Long> added = figures(side, name);
            added.replaceAll((figure, value) -> value - before.get(figure));
            added.values().removeIf(value -> value == 0);
            return added;
        };
    }

    /** Hazelcast's {@code putAll} returns before its backups have the entries. */
    private static Map<String, Long> figures(Side side, String name) {
        eventually(() -> {
            Map<String, Long> sums = sums(side, name);
            return sums.get("BackupEntryCount").equals(sums.get("OwnedEntryCount"));
        });
        return sums(side, name);
    }

    private static Map<String, Long> sums(Side side, String name) {
        Map<String, Long> sums = new TreeMap<>();
        for (int member = 0; member < 2; member++) {
            Handle stats = side.map(name, member).get("getLocalMapStats");
            FIGURES.forEach(figure -> sums.merge(figure, (Long) stats.call("get" + figure), Long::sum));
        }
        return sums;
    }
}
