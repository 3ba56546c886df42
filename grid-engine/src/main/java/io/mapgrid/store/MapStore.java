package io.mapgrid.store;

import java.util.Collection;
import java.util.Map;

/**
 * A {@link MapLoader} that also receives the map's changes.
 *
 * <p>With no write delay, a change reaches the store before it is visible in the map, and an exception fails the map
 * call. With a delay, changes are written later in batches, in order per key, and retried until they succeed. Either
 * way a change can arrive more than once.
 */
public interface MapStore<K, V> extends MapLoader<K, V> {

    /** Inserts or updates one entry. */
    void store(K key, V value);

    /**
     * Inserts or updates several entries.
     *
     * <p>If this throws, the entries that it removed from {@code map} count as stored, and the rest go one by one
     * through {@link #store}. If it removed none, the batch is first tried again up to three times, a second apart.
     */
    void storeAll(Map<K, V> map);

    /** Deletes one entry. A key that is absent is not an error. */
    void delete(K key);

    /**
     * Deletes several entries.
     *
     * <p>If this throws, the keys that it removed from {@code keys} count as deleted, and the rest go one by one
     * through {@link #delete}.
     */
    void deleteAll(Collection<K> keys);
}
