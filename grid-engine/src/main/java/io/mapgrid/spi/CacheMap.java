package io.mapgrid.spi;

import io.mapgrid.EntryProcessor;
import io.mapgrid.GridMap;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The calls that a cache makes on a map. Those that return a future do not block, so they are safe on an event loop.
 *
 * <p>Where the asynchronous methods of {@link GridMap} wait for room when too many calls are in flight, these fail. A
 * future completes at once or on one of the member's worker threads. Keys and values are encoded on the calling thread,
 * and a bad argument may be thrown at once.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public interface CacheMap<K, V> {

    /**
     * A value that a cache has found.
     *
     * @param mayNeedRefresh false if {@link #claimRefresh} would be in vain, as for an entry younger than {@code refresh-after}
     */
    record Hit<V>(V value, boolean mayNeedRefresh) {}

    /** The same map, for all other calls. */
    GridMap<K, V> map();

    /** As {@link GridMap#get}: a miss reads through the map's store. */
    CompletableFuture<@Nullable V> get(K key);

    /** As {@link #get}, and tells whether {@link #claimRefresh} is worth a call. */
    CompletableFuture<@Nullable Hit<V>> lookUpAsync(K key);

    /** As {@link #lookUpAsync}, but it <b>blocks</b>, and may use this member's backup as {@link GridMap#get} does. */
    @Nullable
    Hit<V> lookUp(K key);

    /**
     * Asks for the right to refresh an entry. Completes with null unless the entry is older than {@code refresh-after},
     * no other caller in the cluster is refreshing it, and the pause after a failure is over. It also does so for a map
     * with a store, which reloads its entries itself. It never fails, and never waits for another caller.
     */
    CompletableFuture<@Nullable CacheRefresh<V>> claimRefresh(K key);

    /**
     * Sets the value, with a time to live of its own or, with null, the map's. Zero is for ever.
     *
     * @throws IllegalArgumentException if the duration is negative
     */
    CompletableFuture<Void> set(K key, V value, @Nullable Duration timeToLive);

    /**
     * As {@link #putIfAbsent(Object, Object)}, with a time to live of its own or, with null, the map's. Zero is for ever.
     *
     * @throws IllegalArgumentException if the duration is negative
     */
    CompletableFuture<@Nullable V> putIfAbsent(K key, V value, @Nullable Duration timeToLive);

    /**
     * Does {@link #evict} for each key that passes the test or that this member cannot decode, and returns how many
     * entries that dropped. It <b>blocks</b>. The test runs on this thread, and no value is read.
     */
    long evictIf(Predicate<? super K> test);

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
