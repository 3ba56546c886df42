package io.mapgrid.spi;

import io.mapgrid.EntryProcessor;
import io.mapgrid.GridMap;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The calls that a cache makes on a map without blocking, so that they are safe on an event loop.
 *
 * <p>Where the asynchronous methods of {@link GridMap} wait for room when too many calls are in flight, these fail. A
 * future completes at once or on one of the member's worker threads. Keys and values are encoded on the calling thread,
 * and a bad argument may be thrown at once.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public interface CacheMap<K, V> {

    /** The same map, for all other calls. */
    GridMap<K, V> map();

    /** As {@link GridMap#get}: a miss reads through the map's store. */
    CompletableFuture<@Nullable V> get(K key);

    /** Sets the value, which a store gets too. The entry keeps its lifetime, and a new one has the map's. */
    CompletableFuture<Void> set(K key, V value);

    /**
     * Sets the value, with a lifetime of its own. Zero is for ever.
     *
     * @throws IllegalArgumentException if a duration is negative
     */
    CompletableFuture<Void> set(K key, V value, Duration timeToLive, Duration maxIdle);

    /** Sets the value unless the key has one. Completes with the value that it had, or null. */
    CompletableFuture<@Nullable V> putIfAbsent(K key, V value);

    /**
     * As {@link #putIfAbsent(Object, Object)}, with a lifetime of its own. Zero is for ever.
     *
     * @throws IllegalArgumentException if a duration is negative
     */
    CompletableFuture<@Nullable V> putIfAbsent(K key, V value, Duration timeToLive, Duration maxIdle);

    /**
     * Drops the entry from memory, and completes with whether there was one. A store keeps its row. Where
     * {@link GridMap#evict} passes over a locked key, this completes once the lock is free.
     */
    CompletableFuture<Boolean> evict(K key);

    /** As {@link GridMap#submitToKey}. */
    <R> CompletableFuture<@Nullable R> process(K key, EntryProcessor<K, V, R> processor);

    /** How long until the entry expires unless it is used: zero if there is no entry, and empty if it never expires. */
    CompletableFuture<Optional<Duration>> timeUntilExpiry(K key);

    /** Whether this thread holds the key's lock. If so, the writes that this thread starts do not wait for the lock. */
    boolean isLockedByCurrentThread(K key);
}
