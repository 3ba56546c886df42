package io.mapgrid.behaviour;

import io.mapgrid.store.MapStore;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** A table in memory that all members share. It records each call, and a test can make any of them fail or hang. */
class RecordingStore implements MapStore<Integer, String> {

    /** A call as it arrived, with its keys in order. */
    record Call(String method, List<Integer> keys) {

        boolean writes() {
            return !method.startsWith("load");
        }

        @Override
        public String toString() {
            return method + keys;
        }
    }

    final Map<Integer, String> rows = new ConcurrentHashMap<>();

    private final List<Call> calls = Collections.synchronizedList(new ArrayList<>());
    private final Map<Integer, List<String>> history = new ConcurrentHashMap<>();
    private volatile Consumer<Call> before = call -> {};
    private volatile Consumer<Call> afterReading = call -> {};
    private volatile Iterable<Integer> keys;

    /** Runs before each call takes effect, in place of any earlier hook. */
    void before(Consumer<Call> hook) {
        before = hook;
    }

    /** Runs when a load has read its rows and has not yet returned them. */
    void afterReading(Consumer<Call> hook) {
        afterReading = hook;
    }

    void refuseWrites() {
        before(call -> {
            if (call.writes()) {
                throw new IllegalStateException("the database is down");
            }
        });
    }

    void recover() {
        before(call -> {});
    }

    /** Sets what {@link #loadAllKeys} returns, which is otherwise null. */
    void offerKeys(Iterable<Integer> keys) {
        this.keys = keys;
    }

    List<Call> calls() {
        return List.copyOf(calls);
    }

    List<Call> calls(String method) {
        return calls().stream().filter(call -> call.method().equals(method)).toList();
    }

    List<Call> writes() {
        return calls().stream().filter(Call::writes).toList();
    }

    void forgetCalls() {
        calls.clear();
    }

    /** The values that a row has had, with "deleted" for a delete. */
    List<String> history(int key) {
        return history.getOrDefault(key, List.of());
    }

    @Override
    public String load(Integer key) {
        Call call = arrive("load", List.of(key));
        String value = rows.get(key);
        afterReading.accept(call);
        return value;
    }

    @Override
    public Map<Integer, String> loadAll(Collection<Integer> keys) {
        Call call = arrive("loadAll", keys);
        Map<Integer, String> found = new HashMap<>();
        for (Integer key : keys) {
            found.compute(key, (same, none) -> rows.get(key));
        }
        afterReading.accept(call);
        return found;
    }

    @Override
    public Iterable<Integer> loadAllKeys() {
        arrive("loadAllKeys", List.of());
        return keys;
    }

    @Override
    public void store(Integer key, String value) {
        arrive("store", List.of(key));
        write(key, value);
    }

    @Override
    public void storeAll(Map<Integer, String> map) {
        arrive("storeAll", map.keySet());
        map.forEach(this::write);
    }

    @Override
    public void delete(Integer key) {
        arrive("delete", List.of(key));
        write(key, null);
    }

    @Override
    public void deleteAll(Collection<Integer> keys) {
        arrive("deleteAll", keys);
        keys.forEach(key -> write(key, null));
    }

    final Call arrive(String method, Collection<Integer> keys) {
        Call call = new Call(method, keys.stream().sorted().toList());
        calls.add(call);
        before.accept(call);
        return call;
    }

    final void write(Integer key, String value) {
        history.computeIfAbsent(key, none -> new CopyOnWriteArrayList<>()).add(value == null ? "deleted" : value);
        rows.compute(key, (same, old) -> value);
    }
}
