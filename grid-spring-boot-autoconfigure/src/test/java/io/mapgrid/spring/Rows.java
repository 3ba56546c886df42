package io.mapgrid.spring;

import io.mapgrid.store.MapStoreAdapter;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A store whose rows a test can see. */
class Rows extends MapStoreAdapter<String, String> {

    final Map<String, String> rows = new ConcurrentHashMap<>();

    @Override
    public String load(String key) {
        return rows.get(key);
    }

    @Override
    public void store(String key, String value) {
        rows.put(key, value);
    }

    @Override
    public void delete(String key) {
        rows.remove(key);
    }
}
