package io.mapgrid.persistence;

import io.mapgrid.store.MapStoreAdapter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A table in memory that outlasts the members, and that a test can take down. */
final class Rows extends MapStoreAdapter<Integer, String> {
    final Map<Integer, String> rows = new ConcurrentHashMap<>();
    volatile boolean down;

    @Override
    public String load(Integer key) {
        return rows.get(key);
    }

    @Override
    public Iterable<Integer> loadAllKeys() {
        return List.copyOf(rows.keySet());
    }

    @Override
    public void store(Integer key, String value) {
        checkUp();
        rows.put(key, value);
    }

    @Override
    public void delete(Integer key) {
        checkUp();
        rows.remove(key);
    }

    private void checkUp() {
        if (down) {
            throw new IllegalStateException("the database is down");
        }
    }
}
