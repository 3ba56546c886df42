package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Waiting.result;
import static java.util.concurrent.TimeUnit.HOURS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.InitialMode;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Pins which calls each map method makes on a write-through store. */
@Timeout(value = 120, threadMode = SEPARATE_THREAD)
class StoreCallsTests {

    private static final int IN_MEMORY = 1;
    private static final int ONLY_STORED = 2;
    private static final int NOWHERE = 3;

    private static final Stores STORES = new Stores();

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.of(
            2,
            grid -> grid.partitionCount(7)
                    .map(
                            "calls-*",
                            map -> map.mapStore(store -> store.factory(STORES).initialMode(InitialMode.EAGER))));

    private interface Use {
        void on(GridMap<Integer, String> map, int key);
    }

    /** Each row gives the calls for a key that is in memory, for one that is only in the store, and for a new one. */
    @SuppressWarnings("ReturnValueIgnored") // The methods are called for what they do to the store.
    static Stream<Arguments> table() {
        return Stream.of(
                row("get", "| load | load", GridMap::get),
                row("getOrDefault", "| load | load", (m, k) -> m.getOrDefault(k, "none")),
                row("getAsync", "| load | load", (m, k) -> result(m.getAsync(k))),
                row("containsKey", "| load | load", GridMap::containsKey),
                row("getAll", "| loadAll | loadAll", (m, k) -> m.getAll(Set.of(k))),
                row("getEntryView", "| |", GridMap::getEntryView),
                row("put", "store | load store | load store", (m, k) -> m.put(k, "new")),
                row("put with a ttl", "store | load store | load store", (m, k) -> m.put(k, "new", 1, HOURS)),
                row("putAsync", "store | load store | load store", (m, k) -> result(m.putAsync(k, "new"))),
                row("tryPut", "store | load store | load store", (m, k) -> m.tryPut(k, "new", 0, HOURS)),
                row("putAll", "store | load store | load store", (m, k) -> m.putAll(Map.of(k, "new"))),
                row(
                        "putAllAsync",
                        "store | load store | load store",
                        (m, k) -> result(m.putAllAsync(Map.of(k, "new")))),
                row("set", "store | store | store", (m, k) -> m.set(k, "new")),
                row("setAsync", "store | store | store", (m, k) -> result(m.setAsync(k, "new"))),
                row("setAll", "store | store | store", (m, k) -> m.setAll(Map.of(k, "new"))),
                row("setAllAsync", "store | store | store", (m, k) -> result(m.setAllAsync(Map.of(k, "new")))),
                row("putTransient", "| |", (m, k) -> m.putTransient(k, "new", 0, HOURS)),
                row("putIfAbsent", "| load | load store", (m, k) -> m.putIfAbsent(k, "new")),
                row("replace", "store | load store | load", (m, k) -> m.replace(k, "new")),
                row("replace, matching", "store | load store | load", (m, k) -> m.replace(k, "old", "new")),
                row("replace, not matching", "| load | load", (m, k) -> m.replace(k, "other", "new")),
                row("setTtl", "| load | load", (m, k) -> m.setTtl(k, 1, HOURS)),
                row("remove", "delete | load delete | load", (m, k) -> m.remove(k)),
                row("deleteAsync", "delete | delete | delete", (m, k) -> result(m.deleteAsync(k))),
                row("removeAsync", "delete | load delete | load", (m, k) -> result(m.removeAsync(k))),
                row("tryRemove", "delete | load delete | load", (m, k) -> m.tryRemove(k, 0, HOURS)),
                row("remove, matching", "delete | load delete | load", (m, k) -> m.remove(k, "old")),
                row("remove, not matching", "| load | load", (m, k) -> m.remove(k, "other")),
                row("delete", "delete | delete | delete", GridMap::delete),
                row("removeAll", "delete | |", (m, k) -> m.removeAll(e -> e.getKey() == k)),
                row("evict", "| |", GridMap::evict),
                row("compute", "store | load store | load store", (m, k) -> m.compute(k, (key, old) -> "new")),
                row("compute to null", "delete | load delete | load", (m, k) -> m.compute(k, (key, old) -> null)),
                row("computeIfAbsent", "| load | load store", (m, k) -> m.computeIfAbsent(k, key -> "new")),
                row(
                        "computeIfPresent",
                        "store | load store | load",
                        (m, k) -> m.computeIfPresent(k, (key, old) -> "new")),
                row("merge", "store | load store | load store", (m, k) -> m.merge(k, "new", String::concat)),
                row("executeOnKey, reading", "| load | load", (m, k) -> m.executeOnKey(k, Map.Entry::getValue)),
                row(
                        "executeOnKey, writing",
                        "store | load store | load store",
                        (m, k) -> m.executeOnKey(k, e -> e.setValue("new"))),
                row(
                        "executeOnKey, removing",
                        "delete | load delete | load",
                        (m, k) -> m.executeOnKey(k, e -> e.setValue(null))),
                row(
                        "submitToKey",
                        "store | load store | load store",
                        (m, k) -> result(m.submitToKey(k, e -> e.setValue("new")))),
                row(
                        "executeOnKeys",
                        "store | load store | load store",
                        (m, k) -> m.executeOnKeys(Set.of(k), e -> e.setValue("new"))),
                row(
                        "submitToKeys",
                        "store | load store | load store",
                        (m, k) -> result(m.submitToKeys(Set.of(k), e -> e.setValue("new")))),
                row(
                        "executeOnEntries, matching",
                        "store | |",
                        (m, k) -> m.executeOnEntries(e -> e.setValue("new"), e -> e.getKey() == k)),
                row("loadAll of keys, replacing", "loadAll | loadAll | loadAll", (m, k) -> m.loadAll(Set.of(k), true)),
                row("loadAll of keys, keeping", "| loadAll | loadAll", (m, k) -> m.loadAll(Set.of(k), false)),
                row("the lock methods", "| |", (m, k) -> {
                    m.lock(k);
                    assertThat(m.tryLock(k) && m.isLocked(k)).isTrue();
                    m.unlock(k);
                    m.forceUnlock(k);
                }),
                whole("clear", "deleteAll[1]", GridMap::clear),
                whole("evictAll", "", GridMap::evictAll),
                whole("destroy", "", GridMap::destroy),
                whole("flush", "", GridMap::flush),
                whole("size", "", GridMap::size),
                whole("isEmpty", "", GridMap::isEmpty),
                whole("containsValue", "", m -> m.containsValue("other")),
                whole("keySet", "", GridMap::keySet),
                whole("localKeySet", "", GridMap::localKeySet),
                whole("localValues", "", GridMap::localValues),
                whole("values", "", GridMap::values),
                whole("entrySet", "", GridMap::entrySet),
                whole("a query", "", m -> m.values(e -> true)),
                whole("iterator", "", m -> m.iterator().next()),
                whole("forEach", "", m -> m.forEach((key, value) -> {})),
                whole("replaceAll", "store[1]", m -> m.replaceAll((key, value) -> "new")),
                whole("executeOnEntries", "store[1]", m -> m.executeOnEntries(e -> e.setValue("new"))),
                whole("loadAll, replacing", "loadAllKeys[] loadAll[1]", m -> m.loadAll(true)),
                whole("loadAll, keeping", "loadAllKeys[]", m -> m.loadAll(false)));
    }

    private static Arguments row(String method, String columns, Use use) {
        List<Integer> keys = List.of(IN_MEMORY, ONLY_STORED, NOWHERE);
        String[] cells = columns.split("\\|", -1);
        String calls = IntStream.range(0, keys.size())
                .mapToObj(column -> cells[column].strip().replaceAll("\\w+", "$0[" + keys.get(column) + "]"))
                .filter(cell -> !cell.isEmpty())
                .collect(Collectors.joining(" "));
        return whole(method, calls, map -> keys.forEach(key -> use.on(map, key)));
    }

    private static Arguments whole(String method, String calls, Consumer<GridMap<Integer, String>> use) {
        return Arguments.argumentSet(method, use, calls);
    }

    @ParameterizedTest
    @MethodSource("table")
    void aMethodMakesExactlyTheseCalls(Consumer<GridMap<Integer, String>> use, String expected) {
        for (Grid caller : CLUSTER.members()) {
            RecordingStore store = new RecordingStore();
            store.rows.putAll(Map.of(IN_MEMORY, "old", ONLY_STORED, "old"));
            store.offerKeys(List.of(IN_MEMORY));
            GridMap<Integer, String> map = caller.getMap(STORES.register("calls", store));
            store.forgetCalls();

            use.accept(map);

            assertThat(store.calls().stream().map(String::valueOf).collect(Collectors.joining(" ")))
                    .isEqualTo(expected);
        }
    }
}
