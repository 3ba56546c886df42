package io.mapgrid.spring.internal.actuate;

import io.mapgrid.store.MapStoreAdapter;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** A store that a test can take down, or have refuse a key. */
class Table extends MapStoreAdapter<String, String> {

    final Map<String, String> rows = new ConcurrentHashMap<>();
    final Set<String> refused = ConcurrentHashMap.newKeySet();
    volatile boolean down;

    /** Calls wait for it. */
    volatile CompletableFuture<Void> gate = CompletableFuture.completedFuture(null);

    @Override
    public String load(String key) {
        checkUp();
        return rows.get(key);
    }

    @Override
    public Iterable<String> loadAllKeys() {
        checkUp();
        return List.copyOf(rows.keySet());
    }

    @Override
    public void store(String key, String value) {
        checkUp();
        if (refused.contains(key)) {
            throw new IllegalArgumentException("refused");
        }
        rows.put(key, value);
    }

    private void checkUp() {
        gate.join();
        if (down) {
            throw new IllegalStateException("no connection with password=hunter2");
        }
    }
}
