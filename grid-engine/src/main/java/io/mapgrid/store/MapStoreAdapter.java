package io.mapgrid.store;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A store that holds nothing, to be extended. Its bulk methods call the single ones, so overriding {@link #load},
 * {@link #store} and {@link #delete} gives a whole store.
 */
public class MapStoreAdapter<K, V> implements MapStore<K, V> {

    @Override
    public @Nullable V load(K key) {
        return null;
    }

    @Override
    public Map<K, V> loadAll(Collection<K> keys) {
        Map<K, V> found = new HashMap<>();
        for (K key : keys) {
            V value = load(key);
            if (value != null) {
                found.put(key, value);
            }
        }
        return found;
    }

    @Override
    public @Nullable Iterable<K> loadAllKeys() {
        return null;
    }

    @Override
    public void store(K key, V value) {}

    @Override
    public void storeAll(Map<K, V> map) {
        map.forEach(this::store);
    }

    @Override
    public void delete(K key) {}

    @Override
    public void deleteAll(Collection<K> keys) {
        keys.forEach(this::delete);
    }
}
