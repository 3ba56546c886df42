package io.mapgrid.benchmarks.differential;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A store of both products. It notes a batch key by key, since how calls are batched is each product's own affair. */
final class RecordingStore
        implements io.mapgrid.store.MapStore<Integer, String>, com.hazelcast.map.MapStore<Integer, String> {

    private final Map<Integer, String> rows = new TreeMap<>();
    private final List<String> calls = new ArrayList<>();
    private boolean listsKeys;

    /** The calls since this was last asked, sorted. */
    synchronized List<String> takeCalls() {
        List<String> taken = new ArrayList<>(calls);
        calls.clear();
        Collections.sort(taken);
        return taken;
    }

    /** Adds rows as another program would. From then on the store names all its keys for a first load. */
    synchronized void seed(Map<Integer, String> more) {
        rows.putAll(more);
        listsKeys = true;
    }

    synchronized Map<Integer, String> rows() {
        return new TreeMap<>(rows);
    }

    @Override
    public synchronized String load(Integer key) {
        calls.add("load " + key);
        return rows.get(key);
    }

    @Override
    public Map<Integer, String> loadAll(Collection<Integer> keys) {
        Map<Integer, String> found = new HashMap<>();
        keys.forEach(key -> found.compute(key, (same, absent) -> load(key)));
        return found;
    }

    @Override
    public synchronized Iterable<Integer> loadAllKeys() {
        return listsKeys ? List.copyOf(rows.keySet()) : List.of();
    }

    @Override
    public synchronized void store(Integer key, String value) {
        calls.add("store " + key + "=" + value);
        rows.put(key, value);
    }

    @Override
    public void storeAll(Map<Integer, String> entries) {
        entries.forEach(this::store);
    }

    @Override
    public synchronized void delete(Integer key) {
        calls.add("delete " + key);
        rows.remove(key);
    }

    @Override
    public void deleteAll(Collection<Integer> keys) {
        keys.forEach(this::delete);
    }
}
