package io.mapgrid;

import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.event.MapListener;
import io.mapgrid.event.MapPartitionLostListener;
import io.mapgrid.journal.EventJournal;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Projection;
import io.mapgrid.query.QueryCache;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A concurrent map whose entries are partitioned among the members of a cluster, and optionally kept in a store.
 *
 * <p><b>Values, not references.</b> Keys and values are copied in and out, so changing an object that was put or
 * returned does not change the map. Keys are the same if their content is; values are the same if their bytes are, or
 * else by {@code equals}. A null key or value gets a {@link NullPointerException}.
 *
 * <p>A map equals only itself: {@code equals}, {@code hashCode} and {@code toString} read no entries.
 *
 * <p><b>Failures.</b> A write returns once the key's owner and its synchronous backups have it. The grid's retries
 * never apply it twice; if they cannot tell whether it was applied, it throws {@link OutcomeUnknownException}. User
 * code that throws fails the call with its own exception and leaves the entry unchanged.
 *
 * <p><b>Expiry.</b> A time to live counts from the last write, and a longest idle time from the last read or write,
 * both to the millisecond. Zero means for ever, and a negative number the map's setting. A write that gives neither
 * keeps those of the existing entry and starts them again, unless the map has {@code reset-expiry-on-update}.
 *
 * <p><b>The store.</b> Where a method <i>loads</i>, <i>stores</i> or <i>deletes</i>, the key's owner calls that method
 * of the map's {@link io.mapgrid.store.MapStore}, if it has one. With write-through this happens before the map
 * changes, and an exception fails the call. With write-behind the change is queued, and a full queue refuses the call
 * with {@link ReachedMaxSizeException}. Queries, iterators and {@link #size} see only what is in memory.
 *
 * <p><b>Asynchronous forms</b> use no thread while they wait for the answer, and never run a continuation on a thread
 * that reads from the network. At {@code grid.limits.calls-in-flight} they block the caller until there is room, and fail
 * with {@link ReachedMaxSizeException} if there is none within {@code grid.limits.call-timeout}.
 */
public interface GridMap<K, V> extends ConcurrentMap<K, V>, Iterable<Map.Entry<K, V>> {

    /** The map's name. */
    String getName();

    /**
     * Drops the map's entries, locks, listeners and interceptors on every member. Pending changes are still written,
     * and nothing is deleted from the store. A store with a life cycle is told after the last of them. The name can be used again, for a new map.
     */
    void destroy();

    // Reading

    /** Returns a copy of the key's value, or null. A key that is not in memory is loaded. */
    @Override
    @Nullable
    V get(Object key);

    /**
     * Returns the entries of those keys that have one. Keys that are not in memory are loaded through {@code loadAll}.
     * A null set counts as empty.
     */
    Map<K, V> getAll(@Nullable Set<K> keys);

    /** Whether the key has a value. A key that is not in memory is loaded. */
    @Override
    boolean containsKey(Object key);

    /** Whether any entry in memory has that value. This scans the map. */
    @Override
    boolean containsValue(Object value);

    /** The number of entries in memory, on all members. */
    @Override
    int size();

    /**
     * Returns the entry and its metadata, or null if it is not in memory. This does not count as a read, and loads
     * nothing.
     */
    @Nullable
    EntryView<K, V> getEntryView(K key);

    // Writing

    /** Writes a value and returns the one before, or null. Loads the key if it is not in memory, then stores. */
    @Override
    @Nullable
    V put(K key, V value);

    /** As {@link #put(Object, Object)}, with a time to live and the map's longest idle time. */
    default @Nullable V put(K key, V value, long ttl, TimeUnit ttlUnit) {
        return put(key, value, ttl, ttlUnit, -1, TimeUnit.MILLISECONDS);
    }

    /** As {@link #put(Object, Object)}, with a time to live and a longest idle time. */
    @Nullable
    V put(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit);

    /** Writes a value without fetching the one before. Stores, and loads nothing. */
    void set(K key, V value);

    /** As {@link #set(Object, Object)}, with a time to live and the map's longest idle time. */
    default void set(K key, V value, long ttl, TimeUnit ttlUnit) {
        set(key, value, ttl, ttlUnit, -1, TimeUnit.MILLISECONDS);
    }

    /** As {@link #set(Object, Object)}, with a time to live and a longest idle time. */
    void set(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit);

    /**
     * Writes a value if the key has none, and returns the one that it has, or null. Loads the key if it is not in
     * memory, and stores if it writes.
     */
    @Override
    @Nullable
    V putIfAbsent(K key, V value);

    /** As {@link #putIfAbsent(Object, Object)}, with a time to live and the map's longest idle time. */
    default @Nullable V putIfAbsent(K key, V value, long ttl, TimeUnit ttlUnit) {
        return putIfAbsent(key, value, ttl, ttlUnit, -1, TimeUnit.MILLISECONDS);
    }

    /** As {@link #putIfAbsent(Object, Object)}, with a time to live and a longest idle time. */
    @Nullable
    V putIfAbsent(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit);

    /** Writes a value to memory only, with a time to live. Neither loads nor stores. */
    default void putTransient(K key, V value, long ttl, TimeUnit ttlUnit) {
        putTransient(key, value, ttl, ttlUnit, -1, TimeUnit.MILLISECONDS);
    }

    /** As {@link #putTransient(Object, Object, long, TimeUnit)}, with a longest idle time too. */
    void putTransient(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit);

    /**
     * Writes a value if the key has one, and returns that one, or null. Loads the key if it is not in memory, and
     * stores if it writes.
     */
    @Override
    @Nullable
    V replace(K key, V value);

    /**
     * Writes a value if the key has the expected one. Loads the key if it is not in memory, and stores if it writes.
     */
    @Override
    boolean replace(K key, V oldValue, V newValue);

    /** Does a {@link #put(Object, Object)} of each entry. Not atomic: after a failure some entries may be written. */
    @Override
    void putAll(Map<? extends K, ? extends V> map);

    /** Does a {@link #set(Object, Object)} of each entry. Not atomic: after a failure some entries may be written. */
    void setAll(Map<? extends K, ? extends V> map);

    /**
     * Gives an entry a new time to live, counted from now. Loads the key if it is not in memory. Only an
     * {@link io.mapgrid.store.EntryStore} is written to.
     *
     * @return false if the key has no value
     */
    boolean setTtl(K key, long ttl, TimeUnit ttlUnit);

    // Removing

    /**
     * Removes a key and returns its value, or null. Loads the key if it is not in memory, and deletes it from the store
     * if it has a value.
     */
    @Override
    @Nullable
    V remove(Object key);

    /**
     * Removes a key if it has the expected value. Loads the key if it is not in memory, and deletes it from the store
     * if it matches.
     */
    @Override
    boolean remove(Object key, Object value);

    /** Removes a key without fetching its value. Deletes it from the store, and loads nothing. */
    void delete(Object key);

    /** Removes the entries in memory that match, locked or not, and deletes each from the store. */
    void removeAll(Predicate<K, V> predicate);

    /**
     * Removes the entries in memory, except those taken with {@link #lock(Object) lock}, and deletes them from the
     * store. Rows that are only in the store stay there. It waits for a function that is running on a key, and with
     * write-behind it does a {@link #flush}.
     *
     * <p>It does not start the initial load, but it waits for one that has started, and then deletes those rows too.
     */
    @Override
    void clear();

    /**
     * Drops an entry from memory and leaves the store alone. A pending write of the key is still made. It waits for a
     * function that is running on the key.
     *
     * @return false if the key was not in memory, or is locked, even by the caller
     */
    boolean evict(K key);

    /** Does an {@link #evict} of every entry, with one event for all. */
    void evictAll();

    // Functions

    /**
     * Atomically replaces a key's value, or its absence, with the function's result; null removes the key. Loads the
     * key if it is not in memory, then stores or deletes the result.
     *
     * <p>Here and in the other methods that take a function, it runs once, on the calling thread and under the key's
     * lock, so it need not be serializable.
     */
    @Override
    @Nullable
    V compute(K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> remappingFunction);

    /**
     * Returns the key's value, after atomically writing the function's result if it had none; null writes nothing.
     * Loads the key if it is not in memory, and stores if it writes.
     */
    @Override
    @Nullable
    V computeIfAbsent(K key, Function<? super K, ? extends @Nullable V> mappingFunction);

    /**
     * If the key has a value, atomically replaces it with the function's result; null removes the key. Loads the key if
     * it is not in memory, then stores or deletes the result.
     */
    @Override
    @Nullable
    V computeIfPresent(K key, BiFunction<? super K, ? super V, ? extends @Nullable V> remappingFunction);

    /**
     * Atomically writes the value if the key has none, and otherwise the function's result; null removes the key. Loads
     * the key if it is not in memory, then stores or deletes the result.
     */
    @Override
    @Nullable
    V merge(K key, V value, BiFunction<? super V, ? super V, ? extends @Nullable V> remappingFunction);

    /** Gives each entry in memory to the action, on the calling thread and in constant memory. */
    @Override
    default void forEach(BiConsumer<? super K, ? super V> action) {
        Objects.requireNonNull(action, "action");
        for (Map.Entry<K, V> entry : this) {
            action.accept(entry.getKey(), entry.getValue());
        }
    }

    /** Replaces each value in memory with the function's result, atomically for each key, and stores it. */
    @Override
    default void replaceAll(BiFunction<? super K, ? super V, ? extends V> function) {
        Objects.requireNonNull(function, "function");
        for (Map.Entry<K, V> entry : this) {
            computeIfPresent(
                    entry.getKey(),
                    (key, value) -> Objects.requireNonNull(function.apply(key, value), "the function returned null"));
        }
    }

    // Entry processors

    /**
     * Runs a processor on the key's owner and returns its result. Waits for the key's lock unless the processor is
     * {@link ReadOnly}. Loads the key if it is not in memory, then stores or deletes what the processor set.
     */
    <R> @Nullable R executeOnKey(K key, EntryProcessor<K, V, R> entryProcessor);

    /**
     * As {@link #executeOnKey} for each key, but it waits only for a running function such as {@link #compute}, and not
     * for a key taken with {@link #lock(Object) lock}. Not atomic across keys.
     *
     * @return the results that are not null
     */
    <R> Map<K, R> executeOnKeys(Set<K> keys, EntryProcessor<K, V, R> entryProcessor);

    /** As {@link #executeOnKeys} for the entries in memory. */
    <R> Map<K, R> executeOnEntries(EntryProcessor<K, V, R> entryProcessor);

    /** As {@link #executeOnKeys} for the entries in memory that match. */
    <R> Map<K, R> executeOnEntries(EntryProcessor<K, V, R> entryProcessor, Predicate<K, V> predicate);

    // Asynchronous forms

    /** As {@link #get}, without waiting. */
    CompletionStage<@Nullable V> getAsync(K key);

    /** As {@link #put(Object, Object)}, without waiting. */
    CompletionStage<@Nullable V> putAsync(K key, V value);

    /** As {@link #putAsync(Object, Object)}, with a time to live and the map's longest idle time. */
    default CompletionStage<@Nullable V> putAsync(K key, V value, long ttl, TimeUnit ttlUnit) {
        return putAsync(key, value, ttl, ttlUnit, -1, TimeUnit.MILLISECONDS);
    }

    /** As {@link #putAsync(Object, Object)}, with a time to live and a longest idle time. */
    CompletionStage<@Nullable V> putAsync(
            K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit);

    /** As {@link #set(Object, Object)}, without waiting. */
    CompletionStage<Void> setAsync(K key, V value);

    /** As {@link #setAsync(Object, Object)}, with a time to live and the map's longest idle time. */
    default CompletionStage<Void> setAsync(K key, V value, long ttl, TimeUnit ttlUnit) {
        return setAsync(key, value, ttl, ttlUnit, -1, TimeUnit.MILLISECONDS);
    }

    /** As {@link #setAsync(Object, Object)}, with a time to live and a longest idle time. */
    CompletionStage<Void> setAsync(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit);

    /** As {@link #putAll}, without waiting. */
    CompletionStage<Void> putAllAsync(Map<? extends K, ? extends V> map);

    /** As {@link #setAll}, without waiting. */
    CompletionStage<Void> setAllAsync(Map<? extends K, ? extends V> map);

    /** As {@link #remove(Object)}, without waiting. */
    CompletionStage<@Nullable V> removeAsync(K key);

    /** As {@link #delete}, without waiting. The result says whether the key was in memory. */
    default CompletionStage<Boolean> deleteAsync(K key) {
        return removeAsync(key).thenApply(Objects::nonNull);
    }

    /** As {@link #executeOnKey}, without waiting. */
    <R> CompletionStage<@Nullable R> submitToKey(K key, EntryProcessor<K, V, R> entryProcessor);

    /** As {@link #executeOnKeys}, without waiting. */
    <R> CompletionStage<Map<K, R>> submitToKeys(Set<K> keys, EntryProcessor<K, V, R> entryProcessor);

    // Locks

    /**
     * Locks a key for the calling thread, waiting as long as it takes. The key need not have a value.
     *
     * <p>Until the lock is released, other threads' writes to the key wait, and its entry neither expires nor is
     * evicted. Reads do not wait. A lock is re-entrant, survives the crash of the key's owner, and is released when its
     * holder's member leaves. No lock method calls the store.
     *
     * <p>An interrupt ends the wait with a {@link GridException}. Inside a function, processor or store the wait also
     * ends after {@code grid.limits.call-timeout}. Both hold for a blocking write to a locked key too.
     */
    void lock(K key);

    /**
     * As {@link #lock(Object)}, but the lock releases itself after the lease. A null unit means milliseconds.
     *
     * @throws IllegalArgumentException if the lease is not positive
     */
    void lock(K key, long leaseTime, @Nullable TimeUnit timeUnit);

    /** Locks a key if no other thread holds it, and says whether it did. */
    boolean tryLock(K key);

    /** Locks a key if it becomes free in time, and says whether it did. A null unit means milliseconds. */
    default boolean tryLock(K key, long time, @Nullable TimeUnit timeUnit) throws InterruptedException {
        return tryLock(key, time, timeUnit, -1, TimeUnit.MILLISECONDS);
    }

    /**
     * As {@link #tryLock(Object, long, TimeUnit)}, but the lock releases itself after the lease, if that is positive.
     */
    boolean tryLock(K key, long time, @Nullable TimeUnit timeUnit, long leaseTime, @Nullable TimeUnit leaseTimeUnit)
            throws InterruptedException;

    /**
     * Releases one hold of the key's lock.
     *
     * @throws IllegalMonitorStateException if the calling thread does not hold it
     * @throws SplitBrainProtectionException if fewer members are in reach than the map's locks need. The thread has then
     *     given up its hold, and the lock is released once there are enough.
     */
    void unlock(K key);

    /** Releases the key's lock, whoever holds it and however often. */
    void forceUnlock(K key);

    /** Whether any thread holds the key's lock. */
    boolean isLocked(K key);

    /**
     * Returns a number that is higher for each new holder of the key's lock. Another system can use it to refuse a
     * holder that has lost the lock without knowing.
     *
     * @throws IllegalMonitorStateException if the calling thread does not hold the lock
     */
    long getFencingToken(K key);

    /**
     * As {@link #put(Object, Object)}, but gives up if the key stays locked for the timeout.
     *
     * @return false if it gave up
     */
    boolean tryPut(K key, V value, long timeout, TimeUnit timeUnit);

    /**
     * As {@link #remove(Object)}, but gives up if the key stays locked for the timeout.
     *
     * @return whether a value was removed
     */
    boolean tryRemove(K key, long timeout, TimeUnit timeUnit);

    // The store

    /**
     * Loads the keys that {@code loadAllKeys} gives, through {@code loadAll}, and returns when they are in memory. A
     * load never replaces a write that is newer than itself. Unless it is to replace values, it stops when the map is full.
     *
     * @param replaceExistingValues whether keys that are in memory are loaded too
     */
    void loadAll(boolean replaceExistingValues);

    /** As {@link #loadAll(boolean)}, for the given keys. */
    void loadAll(Set<K> keys, boolean replaceExistingValues);

    /**
     * Writes the pending write-behind changes of all members now, and returns when the store has them.
     *
     * @throws MapStoreException if some could not be written
     */
    void flush();

    /**
     * The write-behind changes of all members that the store has refused, the oldest first. There are at most 1,000, so ask
     * again after dealing with a full list. A change that has moved to another member is listed once that one has tried it.
     */
    default List<RefusedWrite<K>> refusedWrites() {
        throw new UnsupportedOperationException(getClass().getName() + " does not list refused writes");
    }

    // Iteration and queries

    /** As {@link #iterator(int)}, with a {@code fetchSize} of 100. */
    @Override
    default Iterator<Map.Entry<K, V>> iterator() {
        return iterator(100);
    }

    /**
     * Iterates the entries in memory, fetching pages of about {@code fetchSize} entries from up to eight partitions at a
     * time. It therefore holds up to about eight times {@code fetchSize}. An entry that stays in the map meanwhile is
     * returned exactly once, also while partitions move. The iterator's {@code remove} does a {@link #delete}.
     */
    Iterator<Map.Entry<K, V>> iterator(int fetchSize);

    /** An unmodifiable copy of the keys in memory. */
    @Override
    Set<K> keySet();

    /** An unmodifiable copy of the keys of the entries that match. */
    Set<K> keySet(Predicate<K, V> predicate);

    /** An unmodifiable copy of the values in memory. */
    @Override
    Collection<V> values();

    /** An unmodifiable copy of the values of the entries that match. */
    Collection<V> values(Predicate<K, V> predicate);

    /** An unmodifiable copy of the entries in memory. */
    @Override
    Set<Map.Entry<K, V>> entrySet();

    /** An unmodifiable copy of the entries that match. */
    Set<Map.Entry<K, V>> entrySet(Predicate<K, V> predicate);

    /** An unmodifiable copy of the keys that this member owns. */
    Set<K> localKeySet();

    /** An unmodifiable copy of the keys that this member owns and whose entries match. */
    Set<K> localKeySet(Predicate<K, V> predicate);

    /** An unmodifiable copy of the values that this member owns. */
    default Collection<V> localValues() {
        return List.copyOf(getAll(localKeySet()).values());
    }

    /** An unmodifiable copy of the values that this member owns and whose entries match. */
    default Collection<V> localValues(Predicate<K, V> predicate) {
        return List.copyOf(getAll(localKeySet(predicate)).values());
    }

    /** Aggregates all entries on their owners, and combines the results. */
    <R> @Nullable R aggregate(Aggregator<? super Map.Entry<K, V>, R> aggregator);

    /** Aggregates the entries that match on their owners, and combines the results. */
    <R> @Nullable R aggregate(Aggregator<? super Map.Entry<K, V>, R> aggregator, Predicate<K, V> predicate);

    /** Transforms all entries on their owners, and returns the results. */
    <R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> projection);

    /** Transforms the entries that match on their owners, and returns the results. */
    <R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> projection, Predicate<K, V> predicate);

    /** As {@link #addIndex(IndexConfig)}, for an index of the given type over the given attributes. */
    default void addIndex(IndexType type, String... attributes) {
        addIndex(new IndexConfig(type, attributes));
    }

    /** Adds an index on every member, present and future. It changes the speed of queries, never their answers. */
    void addIndex(IndexConfig indexConfig);

    /** Returns the query cache that was created or configured under that name, or null if there is none. */
    @Nullable
    QueryCache<K, V> getQueryCache(String name);

    /**
     * Returns a local, continuously updated copy of the entries that match. If a cache of that name exists, it is
     * returned as it is.
     *
     * @param includeValue whether the copy holds values as well as keys
     */
    QueryCache<K, V> getQueryCache(String name, Predicate<K, V> predicate, boolean includeValue);

    /** As {@link #getQueryCache(String, Predicate, boolean)}, adding a listener if the cache is new. */
    QueryCache<K, V> getQueryCache(String name, MapListener listener, Predicate<K, V> predicate, boolean includeValue);

    // Listeners and interceptors

    /**
     * Listens to the changes of the whole map.
     *
     * @param includeValue whether events carry values as well as keys
     * @return the id for {@link #removeEntryListener}
     */
    UUID addEntryListener(MapListener listener, boolean includeValue);

    /** Listens to the changes of one key. */
    UUID addEntryListener(MapListener listener, K key, boolean includeValue);

    /** Listens to the changes of the entries that match. */
    default UUID addEntryListener(MapListener listener, Predicate<K, V> predicate, boolean includeValue) {
        return addEntryListener(listener, predicate, null, includeValue);
    }

    /** Listens to the changes of the entries that match, for one key or, if it is null, for all. */
    UUID addEntryListener(MapListener listener, Predicate<K, V> predicate, @Nullable K key, boolean includeValue);

    /** Listens, with values, to the changes of the keys that this member owns at the time of the change. */
    UUID addLocalEntryListener(MapListener listener);

    /** Listens to the changes of the entries that this member owns and that match. */
    default UUID addLocalEntryListener(MapListener listener, Predicate<K, V> predicate, boolean includeValue) {
        return addLocalEntryListener(listener, predicate, null, includeValue);
    }

    /**
     * Listens to the changes of the entries that this member owns and that match, for one key or, if it is null, for
     * all.
     */
    UUID addLocalEntryListener(MapListener listener, Predicate<K, V> predicate, @Nullable K key, boolean includeValue);

    /** Removes a listener, whichever member it was added on, and says whether there was one with that id. */
    boolean removeEntryListener(UUID id);

    /**
     * Listens for partitions of which this map has no copy left.
     *
     * @return the id for {@link #removePartitionLostListener}
     */
    UUID addPartitionLostListener(MapPartitionLostListener listener);

    /** Removes a partition listener, and says whether there was one with that id. */
    boolean removePartitionLostListener(UUID id);

    /**
     * Adds an interceptor to the end of the chain on every member, present and future. It lasts while this member, or
     * another that has added an equal one, is in the cluster.
     *
     * @return the id for {@link #removeInterceptor}
     */
    String addInterceptor(MapInterceptor interceptor);

    /** Removes an interceptor from every member, and says whether there was one with that id. */
    boolean removeInterceptor(String id);

    /** The log of this map's latest changes. Its methods throw unless the map has {@code journal.capacity}. */
    default EventJournal<K, V> journal() {
        throw new UnsupportedOperationException(getClass().getName() + " has no event journal");
    }

    // Size limit and statistics

    /** As {@link #setMaxSize(int, EvictionPolicy)}: a limit for the whole cluster, evicting the least recently used. */
    default void setMaxSize(int maxSize) {
        setMaxSize(maxSize, EvictionPolicy.LRU);
    }

    /**
     * Limits the number of entries <b>in the whole cluster</b>, and returns when the surplus has been evicted; 0 lifts
     * the limit. Eviction leaves the store alone.
     *
     * <p>This replaces any limit before, the configured {@code eviction.size} too. That one counts each member's
     * entries by default: on three members {@code eviction.size: 100} keeps up to 300 entries, and
     * {@code setMaxSize(100)} keeps 100.
     *
     * @throws IllegalArgumentException if the size is negative, or if a limit comes with {@link EvictionPolicy#NONE}
     *     and the map has no {@code eviction.comparator}
     */
    void setMaxSize(int maxSize, EvictionPolicy policy);

    /** As {@link #trySetMaxSize(int, EvictionPolicy)}, evicting the least recently used. */
    default boolean trySetMaxSize(int maxSize) {
        return trySetMaxSize(maxSize, EvictionPolicy.LRU);
    }

    /** As {@link #setMaxSize(int, EvictionPolicy)} if the map has no limit yet, and says whether it set one. */
    boolean trySetMaxSize(int maxSize, EvictionPolicy policy);

    /** This member's figures for the map. */
    LocalMapStats getLocalMapStats();
}
