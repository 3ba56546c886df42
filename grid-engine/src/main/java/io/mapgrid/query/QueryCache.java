package io.mapgrid.query;

import io.mapgrid.event.MapListener;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A local, read-only copy of the entries of a map that match a predicate, which follows the map's changes.
 *
 * <p>Reads are local, and may trail the map by a moment. A cache that has missed a change notices and repairs itself.
 * One that was made without values keeps only keys, and asks the map for values.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public interface QueryCache<K, V> {

    /** The name that the cache was created with. */
    String getName();

    /** The key's value, or null if the cache does not hold the key. */
    @Nullable
    V get(Object key);

    /** The entries of those keys that the cache holds. */
    Map<K, V> getAll(Set<K> keys);

    /** Whether the cache holds the key. */
    boolean containsKey(Object key);

    /** Whether any entry has an equal value. */
    boolean containsValue(Object value);

    /** Whether the cache holds nothing. */
    boolean isEmpty();

    /** The number of entries. */
    int size();

    /** A snapshot of the keys. */
    Set<K> keySet();

    /** A snapshot of the keys whose entries match. */
    Set<K> keySet(Predicate<K, V> predicate);

    /** A snapshot of the entries. */
    Set<Map.Entry<K, V>> entrySet();

    /** A snapshot of the entries that match. */
    Set<Map.Entry<K, V>> entrySet(Predicate<K, V> predicate);

    /** A snapshot of the values. */
    Collection<V> values();

    /** A snapshot of the values whose entries match. */
    Collection<V> values(Predicate<K, V> predicate);

    /** Aggregates all entries of the cache. */
    default <R> @Nullable R aggregate(Aggregator<? super Map.Entry<K, V>, R> aggregator) {
        return aggregate(aggregator, Predicates.alwaysTrue());
    }

    /** Aggregates the entries that match. */
    <R> @Nullable R aggregate(Aggregator<? super Map.Entry<K, V>, R> aggregator, Predicate<K, V> predicate);

    /** Projects all entries of the cache. */
    default <R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> projection) {
        return project(projection, Predicates.alwaysTrue());
    }

    /** Projects the entries that match. */
    <R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> projection, Predicate<K, V> predicate);

    /** Listens to this cache: an entry that comes to match is added, and one that no longer does is removed. */
    UUID addEntryListener(MapListener listener, boolean includeValue);

    /** Listens to one key of this cache. */
    UUID addEntryListener(MapListener listener, K key, boolean includeValue);

    /** Listens to the entries of this cache that match. In a cache without values, the predicate may test only keys. */
    UUID addEntryListener(MapListener listener, Predicate<K, V> predicate, boolean includeValue);

    /** Listens to one key of this cache, while its entry matches. */
    UUID addEntryListener(MapListener listener, Predicate<K, V> predicate, K key, boolean includeValue);

    /** Stops a listener, and returns whether it was there. */
    boolean removeEntryListener(UUID id);

    /** Indexes this cache, not its map. */
    default void addIndex(IndexType type, String... attributes) {
        addIndex(new IndexConfig(type, attributes));
    }

    /**
     * Indexes this cache, not its map.
     *
     * @throws IllegalStateException if the cache holds no values
     */
    void addIndex(IndexConfig config);

    /** Compares the cache with its map now, and returns whether it could be brought up to date. */
    boolean tryRecover();

    /** Stops following the map and drops the entries. The name is free again. */
    void destroy();
}
