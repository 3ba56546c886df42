package io.mapgrid.benchmarks.differential;

import static io.mapgrid.benchmarks.differential.Comparisons.listed;
import static io.mapgrid.benchmarks.differential.Comparisons.same;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;

/** The first load, and write-behind. The write delay is an hour, so only {@code flush} and the like reach the store. */
@Tag("slow")
class StoreDifferentialTests {

    private interface Script {
        Object run(Handle map, RecordingStore store);
    }

    private static final Map<Integer, String> ROWS = Map.of(0, "a", 1, "b", 2, "c", 3, "d");

    @TestFactory
    Stream<DynamicTest> firstLoad() {
        return Stream.of(
                same("getMap of a lazy map", over(Side.STORED, (map, store) -> store.takeCalls())),
                same("getMap of an eager map", over(Side.EAGER, (map, store) -> store.takeCalls())),
                same("size", over(Side.STORED, (map, store) -> steps(map.call("size"), store.takeCalls()))),
                same("isEmpty", over(Side.STORED, (map, store) -> map.call("isEmpty"))),
                same("entrySet", over(Side.STORED, (map, store) -> map.call("entrySet"))),
                same("containsValue", over(Side.STORED, (map, store) -> map.call("containsValue", "c"))),
                same("get", over(Side.STORED, (map, store) -> steps(map.call("get", 1), map.call("size")))),
                same(
                        "put",
                        over(
                                Side.STORED,
                                (map, store) -> steps(map.call("put", 1, "x"), map.call("entrySet"), store.rows()))),
                same(
                        "remove",
                        over(
                                Side.STORED,
                                (map, store) -> steps(map.call("remove", 1), map.call("keySet"), store.rows()))),
                same("clear after the load", over(Side.EAGER, (map, store) -> steps(map.call("clear"), store.rows()))),
                same(
                        "clear as the first call",
                        over(Side.STORED, (map, store) -> steps(map.call("clear"), store.rows()))),
                same(
                        "evictAll",
                        over(
                                Side.EAGER,
                                (map, store) -> steps(
                                        map.call("evictAll"), map.call("size"), map.call("get", 1), map.call("size")))),
                reloading(true),
                reloading(false));
    }

    private static DynamicTest reloading(boolean replace) {
        return same("loadAll, replacing: " + replace, over(Side.EAGER, (map, store) -> {
            store.seed(Map.of(0, "changed", 1, "changed", 8, "new", 9, "new"));
            map.call("loadAll", Set.of(0, 8, 77), replace);
            Object some = map.call("entrySet");
            map.call("loadAll", replace);
            return steps(some, map.call("entrySet"));
        }));
    }

    @TestFactory
    Stream<DynamicTest> writeBehind() {
        return Stream.of(Side.WRITE_BEHIND, Side.UNCOALESCED)
                .flatMap(settings -> Stream.of(
                        behind(
                                settings,
                                "two writes",
                                map -> steps(map.call("set", 0, "x"), map.call("put", 0, "y"), map.call("get", 0))),
                        behind(
                                settings,
                                "a write and a removal",
                                map -> steps(map.call("set", 7, "x"), map.call("remove", 7))),
                        behind(
                                settings,
                                "reads of a removed row",
                                map -> steps(
                                        map.call("delete", 0),
                                        map.call("get", 0),
                                        map.call("containsKey", 0),
                                        map.call("getAll", Set.of(0, 1)))),
                        behind(
                                settings,
                                "a removal and a write",
                                map -> steps(map.call("delete", 0), map.call("putIfAbsent", 0, "x"))),
                        behind(settings, "putAll", map -> map.call("putAll", Map.of(0, "x", 7, "y"))),
                        behind(settings, "putTransient", map -> map.call("putTransient", 7, "x", 0L, SECONDS)),
                        behind(
                                settings,
                                "a processor",
                                map -> map.call("executeOnKey", 1, new Edit(Edit.Kind.WRITE, "x"))),
                        behind(
                                settings,
                                "evict",
                                map -> steps(map.call("set", 0, "x"), map.call("evict", 0), map.call("get", 0))),
                        behind(
                                settings,
                                "evictAll",
                                map -> steps(map.call("set", 0, "x"), map.call("evictAll"), map.call("get", 0))),
                        behind(
                                settings,
                                "loadAll",
                                map -> steps(map.call("set", 0, "x"), map.call("loadAll", true), map.call("get", 0)))));
    }

    /** Only the rows are compared, as the products may drop or make a pending write that the removal outdates. */
    @TestFactory
    Stream<DynamicTest> clearingPendingWrites() {
        return Stream.of(Side.WRITE_BEHIND, Side.UNCOALESCED)
                .map(settings -> same(
                        settings,
                        over(
                                settings,
                                (map, store) -> steps(
                                        map.call("size"),
                                        map.call("set", 7, "x"),
                                        map.call("clear"),
                                        store.rows(),
                                        map.call("flush"),
                                        store.rows()))));
    }

    @TestFactory
    Stream<DynamicTest> pendingWrites() {
        return Stream.of(
                same(
                        "nothing is stored before its time",
                        over(
                                Side.WRITE_BEHIND,
                                (map, store) -> steps(
                                        map.call("size"),
                                        map.call("set", 0, "x"),
                                        map.call("delete", 1),
                                        writes(store)))),
                listed("`destroy` with write-behind", "a", "x", over(Side.WRITE_BEHIND, (map, store) -> {
                    map.call("size");
                    map.call("set", 0, "x");
                    map.call("destroy");
                    map.call("flush");
                    return store.rows().get(0);
                })));
    }

    private static DynamicTest behind(String settings, String name, Function<Handle, Object> calls) {
        return same(settings + ": " + name, flushed(settings, calls));
    }

    /** The calls' result, and then the writes that have reached the store by the end of a flush, and its rows. */
    private static Function<Side, Object> flushed(String settings, Function<Handle, Object> calls) {
        return over(settings, (map, store) -> {
            map.call("size");
            return steps(calls.apply(map), map.call("flush"), writes(store), store.rows());
        });
    }

    private static List<String> writes(RecordingStore store) {
        return store.takeCalls().stream()
                .filter(call -> !call.startsWith("load"))
                .toList();
    }

    private static Function<Side, Object> over(String settings, Script script) {
        return side -> {
            String name = side.newName(settings);
            side.store(name).seed(ROWS);
            return script.run(side.map(name, 0), side.store(name));
        };
    }

    private static Object[] steps(Object... results) {
        return results;
    }
}
