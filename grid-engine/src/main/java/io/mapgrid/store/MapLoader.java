package io.mapgrid.store;

import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Supplies the entries that a map does not have in memory. Must be safe for use by several threads.
 *
 * <p>An exception fails the map call that needed the load.
 */
public interface MapLoader<K, V> {

    /** Returns the key's value, or null if it has none. */
    @Nullable
    V load(K key);

    /** Returns the entries of those keys that have one. Absent keys are left out, not mapped to null. */
    Map<K, V> loadAll(Collection<K> keys);

    /**
     * Returns the keys to load when the map is first used, or null for none. One member iterates them, in batches, and
     * closes the iterator afterwards if it is {@link AutoCloseable}.
     *
     * <p>A Spring Data repository takes these keys to be all that the store has, even if there are none. A loader that
     * names only some must not be queried through one.
     */
    @Nullable
    Iterable<K> loadAllKeys();
}
