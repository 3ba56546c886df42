package io.mapgrid.benchmarks.differential;

import static io.mapgrid.benchmarks.differential.Comparisons.eventually;
import static io.mapgrid.benchmarks.differential.Comparisons.listed;
import static io.mapgrid.benchmarks.differential.Comparisons.same;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Which calls pass through an interceptor, and what comes of them. */
class InterceptorDifferentialTests {

    /** Marks each value that it sees. Its copies on the members note the calls that follow a change in one list. */
    record Marking(String map) implements io.mapgrid.MapInterceptor, com.hazelcast.map.MapInterceptor {
        private static final Map<String, List<String>> CALLS = new ConcurrentHashMap<>();

        List<String> calls() {
            return CALLS.computeIfAbsent(map, first -> new CopyOnWriteArrayList<>());
        }

        @Override
        public Object interceptGet(Object value) {
            return value == null ? null : "get(" + value + ")";
        }

        @Override
        public void afterGet(Object value) {
            calls().add("afterGet " + value);
        }

        @Override
        public Object interceptPut(Object oldValue, Object newValue) {
            return "put(" + oldValue + " " + newValue + ")";
        }

        @Override
        public void afterPut(Object value) {
            calls().add("afterPut " + value);
        }

        @Override
        public Object interceptRemove(Object removedValue) {
            return removedValue == null ? null : "remove(" + removedValue + ")";
        }

        @Override
        public void afterRemove(Object oldValue) {
            calls().add("afterRemove " + oldValue);
        }
    }

    private static final String PLAIN = "plain";

    @TestFactory
    Stream<DynamicTest> results() {
        return Stream.of(
                call(PLAIN, "get", 0),
                call(PLAIN, "get", 1),
                call(PLAIN, "getAll", Set.of(0, 1)),
                call(PLAIN, "containsKey", 0),
                call(PLAIN, "values"),
                call(PLAIN, "put", 0, "b"),
                call(PLAIN, "put", 1, "b"),
                call(PLAIN, "set", 0, "b"),
                call(PLAIN, "putAll", Map.of(0, "b", 1, "c")),
                call(PLAIN, "putIfAbsent", 0, "b"),
                call(PLAIN, "putIfAbsent", 1, "b"),
                call(PLAIN, "putTransient", 0, "b", 0L, SECONDS),
                call(PLAIN, "replace", 0, "b"),
                call(PLAIN, "replace", 0, "a", "b"),
                call(PLAIN, "replace", 1, "b"),
                call(PLAIN, "remove", 0),
                call(PLAIN, "remove", 1),
                call(PLAIN, "remove", 0, "a"),
                call(PLAIN, "delete", 0),
                call(PLAIN, "clear"),
                call(PLAIN, "executeOnKey", 0, new Edit(Edit.Kind.READ, "")),
                call(PLAIN, "executeOnKey", 1, new Edit(Edit.Kind.WRITE, "b")),
                call(PLAIN, "executeOnKey", 0, new Edit(Edit.Kind.REMOVE, "")),
                call(Side.STORED, "get", 5),
                call(Side.STORED, "containsKey", 5),
                call(Side.STORED, "put", 0, "b"),
                call(Side.STORED, "remove", 0),
                same("removal on another member", side -> {
                    String name = side.newName(PLAIN);
                    Handle map = Side.fill(side.map(name, 0), "a");
                    Object id = map.call("addInterceptor", new Marking(name));
                    return new Object[] {side.map(name, 1).call("removeInterceptor", id), map.call("get", 0)};
                }));
    }

    @TestFactory
    Stream<DynamicTest> laterCalls() {
        return Stream.of(
                same("get", following("get", 0)),
                same("put", following("put", 0, "b")),
                same("putIfAbsent", following("putIfAbsent", 1, "b")),
                same("putAll", following("putAll", Map.of(1, "b"))));
    }

    @TestFactory
    Stream<DynamicTest> differences() {
        String stored = "Interceptors on a map with a store";
        return Stream.of(
                listed(
                        "What an interceptor is given",
                        "afterRemove remove(a)",
                        "afterRemove a",
                        following("remove", 0)),
                listed(
                        "A processor that reads and sets a value which `interceptGet` has changed",
                        "(get(a), [0=put(a b)], [5=row])",
                        "GridException",
                        intercepted(PLAIN, "executeOnKey", 0, new Edit(Edit.Kind.WRITE, "b"))),
                listed(
                        "An `interceptPut` that changes its own result again, as encryption does",
                        "(null, [0=a, 5=put(null row)], [0=a, 5=row])",
                        "(null, [0=a, 5=row], [0=a, 5=row])",
                        intercepted(Side.STORED, "loadAll", Set.of(5), true)),
                listed(
                        stored,
                        "(null, [0=b], [0=b, 5=row])",
                        "(null, [0=put(a b)], [0=put(a b), 5=row])",
                        intercepted(Side.STORED, "putAll", Map.of(0, "b"))),
                listed(
                        stored,
                        "([5=get(row)], [0=a, 5=put(null row)], [0=a, 5=row])",
                        "([5=get(row)], [0=a, 5=row], [0=a, 5=row])",
                        intercepted(Side.STORED, "getAll", Set.of(5))),
                listed(
                        stored,
                        "(false, [0=a], [0=a, 5=row])",
                        "(true, [], [5=row])",
                        intercepted(Side.STORED, "remove", 0, "a")));
    }

    private static DynamicTest call(String settings, String method, Object... arguments) {
        return same(settings + ": " + method + Arrays.toString(arguments), intercepted(settings, method, arguments));
    }

    /** Key 0 is in memory, key 5 only in the store if there is one, and key 1 nowhere. */
    private static Function<Side, Object> intercepted(String settings, String method, Object... arguments) {
        return side -> {
            String name = side.newName(settings);
            Handle map = Side.fill(side.map(name, 0), "a");
            map.call("size");
            side.store(name).store(5, "row");
            Object id = map.call("addInterceptor", new Marking(name));
            Object result = map.call(method, arguments);
            map.call("removeInterceptor", id);
            return new Object[] {result, map.call("entrySet"), side.store(name).rows()};
        };
    }

    /** The first call of an "after" method. */
    private static Function<Side, Object> following(String method, Object... arguments) {
        return side -> {
            Marking marking = new Marking(UUID.randomUUID().toString());
            Handle map = Side.fill(side.map(side.newName(PLAIN), 0), "a");
            map.call("addInterceptor", marking);
            map.call(method, arguments);
            eventually(() -> !marking.calls().isEmpty());
            return marking.calls().get(0);
        };
    }
}
