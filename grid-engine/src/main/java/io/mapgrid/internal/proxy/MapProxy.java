package io.mapgrid.internal.proxy;

import static java.util.Objects.requireNonNull;

import io.mapgrid.EntryProcessor;
import io.mapgrid.EntryView;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.MapInterceptor;
import io.mapgrid.RefusedWrite;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.event.MapListener;
import io.mapgrid.event.MapPartitionLostListener;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.events.MapEvents;
import io.mapgrid.internal.events.MapEvents.ListenerKind;
import io.mapgrid.internal.eviction.RuntimeLimits;
import io.mapgrid.internal.expiry.MapExpiry;
import io.mapgrid.internal.index.MapIndexes;
import io.mapgrid.internal.interceptor.MapInterceptors;
import io.mapgrid.internal.journal.JournalReader;
import io.mapgrid.internal.proxy.KeyLocks.Update;
import io.mapgrid.internal.querycache.MapQueryCaches;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand.Write;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WriteOutcome;
import io.mapgrid.internal.stats.MapCounters;
import io.mapgrid.internal.stats.StatsCollector;
import io.mapgrid.internal.store.StoredMap;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Projection;
import io.mapgrid.query.QueryCache;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** {@link GridMap}: each method says which command it is, or which part of the map answers it, and no more. */
public sealed class MapProxy<K, V> implements GridMap<K, V>, Queryable<K, V> permits TransactionAwareMap {

    private final ShardedMap map;
    private final MapCalls calls;
    private final KeyLocks locks;
    private final KeyReads<K, V> reads;
    private final KeyWrites writes;
    private final WholeMap<K, V> whole;
    private final AsyncMap<K, V> async;
    private final AsyncMap<K, V> nonBlocking;
    private final MapQueries queries;
    private final CompleteQueries completeQueries;
    private final MapQueryCaches queryCaches;
    private final MapIndexes indexes;
    private final JournalReader<K, V> journal;
    private final MapExpiry expiry;
    private final AsyncLocks asyncLocks;
    private final StoredMap store;
    private final MapEvents events;
    private final MapInterceptors interceptors;
    private final RuntimeLimits sizeLimits;
    private final StatsCollector stats;
    private final MapDirectory directory;

    private final LimitsConfig limits;
    private final MapCounters counters;
    private final BulkProcessing<K, V> bulk;

    MapProxy(
            ShardedMap map,
            MapCalls calls,
            KeyLocks locks,
            KeyReads<K, V> reads,
            KeyWrites writes,
            WholeMap<K, V> whole,
            AsyncMap<K, V> async,
            AsyncMap<K, V> nonBlocking,
            MapQueries queries,
            CompleteQueries completeQueries,
            MapQueryCaches queryCaches,
            MapIndexes indexes,
            JournalReader<K, V> journal,
            MapExpiry expiry,
            AsyncLocks asyncLocks,
            StoredMap store,
            MapEvents events,
            MapInterceptors interceptors,
            RuntimeLimits sizeLimits,
            StatsCollector stats,
            MapDirectory directory,
            Codec codec,
            LimitsConfig limits) {
        this.map = map;
        this.calls = calls;
        this.locks = locks;
        this.reads = reads;
        this.writes = writes;
        this.whole = whole;
        this.async = async;
        this.nonBlocking = nonBlocking;
        this.queries = queries;
        this.completeQueries = completeQueries;
        this.queryCaches = queryCaches;
        this.indexes = indexes;
        this.journal = journal;
        this.expiry = expiry;
        this.asyncLocks = asyncLocks;
        this.store = store;
        this.events = events;
        this.interceptors = interceptors;
        this.sizeLimits = sizeLimits;
        this.stats = stats;
        this.directory = directory;

        this.limits = limits;
        this.counters = stats.countersOf(map);
        this.bulk = new BulkProcessing<>(map, calls, counters, writes, whole, queries, store, codec, limits);
    }

    MapProxy(MapProxy<K, V> other) {
        this.map = other.map;
        this.calls = other.calls;
        this.locks = other.locks;
        this.reads = other.reads;
        this.writes = other.writes;
        this.whole = other.whole;
        this.async = other.async;
        this.nonBlocking = other.nonBlocking;
        this.queries = other.queries;
        this.completeQueries = other.completeQueries;
        this.queryCaches = other.queryCaches;
        this.indexes = other.indexes;
        this.journal = other.journal;
        this.expiry = other.expiry;
        this.asyncLocks = other.asyncLocks;
        this.store = other.store;
        this.events = other.events;
        this.interceptors = other.interceptors;
        this.sizeLimits = other.sizeLimits;
        this.stats = other.stats;
        this.directory = other.directory;
        this.bulk = other.bulk;
        this.limits = other.limits;
        this.counters = other.counters;
    }

    /** This map with no regard for transactions. */
    public MapProxy<K, V> direct() {
        return this;
    }

    /** Throws if a subscriber with this context must not write, since its transaction could not take the write back. */
    public void checkReactiveWrite(Function<Object, @Nullable Object> context) {}

    public CacheCalls<K, V> cacheCalls() {
        return new CacheCalls<>(calls, reads, writes, whole);
    }

    public AsyncMap<K, V> nonBlocking() {
        return nonBlocking;
    }

    public AsyncLocks asyncLocks() {
        return asyncLocks;
    }

    public MapExpiry expiry() {
        return expiry;
    }

    /** Tells the cluster that this map is a cache: unless it has a store, it is emptied when a split heals. */
    public void markAsCache() {
        directory.markAsCache(map);
    }

    /** On every member, once the map has been destroyed. */
    void destroyed() {
        locks.forgetAll();
        queryCaches.destroyAll();
    }

    @Override
    public String getName() {
        return map.name();
    }

    @Override
    public void destroy() {
        whole.dropAll();
        directory.forget(map);
        store.retireStore();
    }

    @Override
    public @Nullable V get(Object key) {
        return reads.get(key);
    }

    @Override
    public Map<K, V> getAll(@Nullable Set<K> keys) {
        return keys == null || keys.isEmpty() ? Map.of() : reads.getAll(keys);
    }

    @Override
    public boolean containsKey(Object key) {
        return reads.containsKey(key);
    }

    @Override
    public boolean containsValue(Object value) {
        return whole.containsValue(value);
    }

    @Override
    public int size() {
        return (int) Math.min(Integer.MAX_VALUE, whole.size());
    }

    @Override
    public boolean isEmpty() {
        return whole.size() == 0;
    }

    @Override
    public @Nullable EntryView<K, V> getEntryView(K key) {
        return reads.view(key);
    }

    @Override
    public @Nullable V put(K key, V value) {
        return oldValueOf(writes.put(key, value, WriteOptions.PUT, Lifetime.UNCHANGED));
    }

    @Override
    public @Nullable V put(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return oldValueOf(writes.put(key, value, WriteOptions.PUT, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    @Override
    public void set(K key, V value) {
        writes.call(writes.put(key, value, WriteOptions.NONE, Lifetime.UNCHANGED));
    }

    @Override
    public void set(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        writes.call(writes.put(key, value, WriteOptions.NONE, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    @Override
    public @Nullable V putIfAbsent(K key, V value) {
        return oldValueOf(writes.put(key, value, WriteOptions.PUT.and(WriteOption.IF_ABSENT), Lifetime.UNCHANGED));
    }

    @Override
    public @Nullable V putIfAbsent(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return oldValueOf(writes.put(
                key,
                value,
                WriteOptions.PUT.and(WriteOption.IF_ABSENT),
                Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    @Override
    public void putTransient(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        writes.call(writes.put(
                key, value, WriteOptions.of(WriteOption.MEMORY_ONLY), Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    @Override
    public @Nullable V replace(K key, V value) {
        return oldValueOf(writes.put(key, value, WriteOptions.PUT.and(WriteOption.IF_PRESENT), Lifetime.UNCHANGED));
    }

    @Override
    public boolean replace(K key, V oldValue, V newValue) {
        return writes.compareAndSet(key, oldValue, calls.value(newValue));
    }

    @Override
    public void putAll(Map<? extends K, ? extends V> entries) {
        writes.callAll(writes.putAll(entries, WriteOptions.of(WriteOption.LOAD_OLD), Lifetime.UNCHANGED));
    }

    @Override
    public void setAll(Map<? extends K, ? extends V> entries) {
        writes.callAll(writes.putAll(entries, WriteOptions.NONE, Lifetime.UNCHANGED));
    }

    @Override
    public boolean setTtl(K key, long ttl, TimeUnit ttlUnit) {
        counters.other();
        return calls.call(writes.expire(key, new Lifetime(Lifetime.millis(ttl, ttlUnit), Lifetime.KEEP), false))
                .isYes();
    }

    @Override
    public @Nullable V remove(Object key) {
        return oldValueOf(writes.remove(key, WriteOptions.PUT.and(WriteOption.IF_PRESENT)));
    }

    @Override
    public boolean remove(Object key, Object value) {
        return writes.compareAndSet(key, value, null);
    }

    @Override
    public void delete(Object key) {
        writes.call(writes.remove(key, WriteOptions.NONE));
    }

    @Override
    public void removeAll(Predicate<K, V> predicate) {
        bulk.removeMatches(requireNonNull(predicate, "predicate"));
    }

    @Override
    public void clear() {
        whole.clear();
    }

    @Override
    public boolean evict(K key) {
        counters.other();
        Write evict = writes.remove(key, WriteOptions.of(WriteOption.MEMORY_ONLY, WriteOption.SKIP_LOCKED));
        return WriteOutcome.WAS_PRESENT.is(
                calls.call(evict, limits.callTimeout().toMillis()));
    }

    @Override
    public void evictAll() {
        whole.evictAll();
    }

    @Override
    public @Nullable V compute(K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
        requireNonNull(function, "function");
        return update(key, old -> Update.to(function.apply(key, old)));
    }

    @Override
    public @Nullable V computeIfAbsent(K key, Function<? super K, ? extends @Nullable V> function) {
        return computeIfAbsent(key, Lifetime.UNCHANGED, function);
    }

    public @Nullable V computeIfAbsent(K key, Lifetime lifetime, Function<? super K, ? extends @Nullable V> function) {
        requireNonNull(function, "function");
        // With a store, the lock's own read is the one load of a miss.
        V present = !map.hasStore() ? get(key) : null;
        return present != null
                ? present
                : locks.<V>update(
                        calls.key(key), lifetime, old -> old != null ? Update.keep() : Update.to(function.apply(key)));
    }

    @Override
    public @Nullable V computeIfPresent(K key, BiFunction<? super K, ? super V, ? extends @Nullable V> function) {
        requireNonNull(function, "function");
        return update(key, old -> old == null ? Update.keep() : Update.to(function.apply(key, old)));
    }

    @Override
    public @Nullable V merge(K key, V value, BiFunction<? super V, ? super V, ? extends @Nullable V> function) {
        requireNonNull(value, "value");
        requireNonNull(function, "function");
        return update(key, old -> Update.to(old == null ? value : function.apply(old, value)));
    }

    @Override
    public <R> @Nullable R executeOnKey(K key, EntryProcessor<K, V, R> processor) {
        counters.other();
        return calls.decode(calls.call(writes.process(key, processor)).value());
    }

    @Override
    public <R> Map<K, R> executeOnKeys(Set<K> keys, EntryProcessor<K, V, R> processor) {
        return bulk.onKeys(keys, processor);
    }

    @Override
    public <R> Map<K, R> executeOnEntries(EntryProcessor<K, V, R> processor) {
        return bulk.onAll(requireNonNull(processor, "processor"));
    }

    @Override
    public <R> Map<K, R> executeOnEntries(EntryProcessor<K, V, R> processor, Predicate<K, V> predicate) {
        return bulk.onMatches(requireNonNull(processor, "processor"), requireNonNull(predicate, "predicate"));
    }

    @Override
    public CompletionStage<@Nullable V> getAsync(K key) {
        return async.get(key);
    }

    @Override
    public CompletionStage<@Nullable V> putAsync(K key, V value) {
        return async.put(key, value, Lifetime.UNCHANGED);
    }

    @Override
    public CompletionStage<@Nullable V> putAsync(
            K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return async.put(key, value, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit));
    }

    @Override
    public CompletionStage<Void> setAsync(K key, V value) {
        return async.set(key, value, Lifetime.UNCHANGED);
    }

    @Override
    public CompletionStage<Void> setAsync(
            K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return async.set(key, value, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit));
    }

    @Override
    public CompletionStage<Void> putAllAsync(Map<? extends K, ? extends V> entries) {
        return async.putAll(entries, Lifetime.UNCHANGED);
    }

    @Override
    public CompletionStage<Void> setAllAsync(Map<? extends K, ? extends V> entries) {
        return async.setAll(entries, Lifetime.UNCHANGED);
    }

    @Override
    public CompletionStage<@Nullable V> removeAsync(K key) {
        return async.remove(key);
    }

    @Override
    public CompletionStage<Boolean> deleteAsync(K key) {
        return async.delete(key);
    }

    @Override
    public <R> CompletionStage<@Nullable R> submitToKey(K key, EntryProcessor<K, V, R> processor) {
        return async.process(key, processor);
    }

    @Override
    public <R> CompletionStage<Map<K, R>> submitToKeys(Set<K> keys, EntryProcessor<K, V, R> processor) {
        return async.processAll(keys, processor);
    }

    @Override
    public void lock(K key) {
        locks.lock(calls.key(key), 0);
    }

    @Override
    public void lock(K key, long leaseTime, @Nullable TimeUnit timeUnit) {
        if (leaseTime <= 0) {
            throw new IllegalArgumentException("leaseTime must be positive, but is " + leaseTime);
        }
        locks.lock(calls.key(key), millis(leaseTime, timeUnit));
    }

    @Override
    public boolean tryLock(K key) {
        return locks.tryLock(calls.key(key), 0, 0);
    }

    @Override
    public boolean tryLock(
            K key, long time, @Nullable TimeUnit timeUnit, long leaseTime, @Nullable TimeUnit leaseTimeUnit)
            throws InterruptedException {
        Bytes encoded = calls.key(key);
        boolean locked = !Thread.currentThread().isInterrupted()
                && locks.tryLock(encoded, millis(time, timeUnit), millis(leaseTime, leaseTimeUnit));
        if (!locked && Thread.interrupted()) {
            throw new InterruptedException("Interrupted while waiting for a lock in map '" + map + "'");
        }
        return locked;
    }

    @Override
    public void unlock(K key) {
        locks.unlock(calls.key(key));
    }

    @Override
    public void forceUnlock(K key) {
        locks.forceUnlock(calls.key(key));
    }

    @Override
    public boolean isLocked(K key) {
        return locks.isLocked(calls.key(key));
    }

    @Override
    public long getFencingToken(K key) {
        return locks.token(calls.key(key));
    }

    @Override
    public boolean tryPut(K key, V value, long timeout, TimeUnit timeUnit) {
        return !WriteOutcome.LOCKED.is(writes.call(
                writes.put(key, value, WriteOptions.of(WriteOption.LOAD_OLD), Lifetime.UNCHANGED),
                millis(timeout, timeUnit)));
    }

    @Override
    public boolean tryRemove(K key, long timeout, TimeUnit timeUnit) {
        return WriteOutcome.WAS_PRESENT.is(writes.call(
                writes.remove(key, WriteOptions.of(WriteOption.LOAD_OLD, WriteOption.IF_PRESENT)),
                millis(timeout, timeUnit)));
    }

    @Override
    public void loadAll(boolean replaceExistingValues) {
        store.loadAll(replaceExistingValues);
    }

    @Override
    public void loadAll(Set<K> keys, boolean replaceExistingValues) {
        store.loadAll(keys, replaceExistingValues);
    }

    @Override
    public void flush() {
        store.flush();
    }

    @Override
    public List<RefusedWrite<K>> refusedWrites() {
        return store.refusedWrites();
    }

    @Override
    public Iterator<Map.Entry<K, V>> iterator(int fetchSize) {
        return whole.iterator(fetchSize, this::delete);
    }

    @Override
    public Set<K> keySet() {
        return whole.keySet();
    }

    @Override
    public Set<K> keySet(Predicate<K, V> predicate) {
        return queries.keySet(requireNonNull(predicate, "predicate"), false);
    }

    @Override
    public Collection<V> values() {
        return whole.values();
    }

    @Override
    public Collection<V> values(Predicate<K, V> predicate) {
        return queries.values(requireNonNull(predicate, "predicate"), false);
    }

    @Override
    public Set<Map.Entry<K, V>> entrySet() {
        return whole.entrySet();
    }

    @Override
    public Set<Map.Entry<K, V>> entrySet(Predicate<K, V> predicate) {
        return queries.entrySet(requireNonNull(predicate, "predicate"));
    }

    @Override
    public Set<K> localKeySet() {
        return whole.localKeySet();
    }

    @Override
    public Set<K> localKeySet(Predicate<K, V> predicate) {
        return queries.keySet(requireNonNull(predicate, "predicate"), true);
    }

    @Override
    public Collection<V> localValues() {
        return whole.localValues();
    }

    @Override
    public Collection<V> localValues(Predicate<K, V> predicate) {
        return queries.values(requireNonNull(predicate, "predicate"), true);
    }

    @Override
    public <R> @Nullable R aggregate(Aggregator<? super Map.Entry<K, V>, R> aggregator) {
        return queries.<K, V, R>aggregate(requireNonNull(aggregator, "aggregator"), null);
    }

    @Override
    public <R> @Nullable R aggregate(Aggregator<? super Map.Entry<K, V>, R> aggregator, Predicate<K, V> predicate) {
        return queries.aggregate(requireNonNull(aggregator, "aggregator"), requireNonNull(predicate, "predicate"));
    }

    @Override
    public <R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> projection) {
        return queries.<K, V, R>project(requireNonNull(projection, "projection"), null);
    }

    @Override
    public <R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> projection, Predicate<K, V> predicate) {
        return queries.project(requireNonNull(projection, "projection"), requireNonNull(predicate, "predicate"));
    }

    @Override
    public List<Map.Entry<K, V>> select(Query query) {
        return completeQueries.select(query);
    }

    @Override
    public long count(Predicate<?, ?> predicate) {
        return completeQueries.count(predicate);
    }

    @Override
    public void addIndex(IndexConfig indexConfig) {
        indexes.add(requireNonNull(indexConfig, "indexConfig"));
    }

    @Override
    public @Nullable QueryCache<K, V> getQueryCache(String name) {
        return queryCaches.get(requireNonNull(name, "name"));
    }

    @Override
    public QueryCache<K, V> getQueryCache(String name, Predicate<K, V> predicate, boolean includeValue) {
        return queryCaches.get(
                requireNonNull(name, "name"), null, requireNonNull(predicate, "predicate"), includeValue);
    }

    @Override
    public QueryCache<K, V> getQueryCache(
            String name, MapListener listener, Predicate<K, V> predicate, boolean includeValue) {
        requireNonNull(listener, "listener");
        return queryCaches.get(
                requireNonNull(name, "name"), listener, requireNonNull(predicate, "predicate"), includeValue);
    }

    @Override
    public UUID addEntryListener(MapListener listener, boolean includeValue) {
        return listen(listener, null, null, includeValue, false);
    }

    @Override
    public UUID addEntryListener(MapListener listener, K key, boolean includeValue) {
        return listen(listener, null, requireNonNull(key, "key"), includeValue, false);
    }

    @Override
    public UUID addEntryListener(
            MapListener listener, Predicate<K, V> predicate, @Nullable K key, boolean includeValue) {
        return listen(listener, requireNonNull(predicate, "predicate"), key, includeValue, false);
    }

    @Override
    public UUID addLocalEntryListener(MapListener listener) {
        return listen(listener, null, null, true, true);
    }

    @Override
    public UUID addLocalEntryListener(
            MapListener listener, Predicate<K, V> predicate, @Nullable K key, boolean includeValue) {
        return listen(listener, requireNonNull(predicate, "predicate"), key, includeValue, true);
    }

    @Override
    public boolean removeEntryListener(UUID id) {
        return events.removeAnywhere(ListenerKind.ENTRY, requireNonNull(id, "id"));
    }

    @Override
    public JournalReader<K, V> journal() {
        return journal;
    }

    @Override
    public UUID addPartitionLostListener(MapPartitionLostListener listener) {
        directory.use(map);
        return events.addPartitionLost(requireNonNull(listener, "listener"));
    }

    @Override
    public boolean removePartitionLostListener(UUID id) {
        return events.removeAnywhere(ListenerKind.PARTITION_LOST, requireNonNull(id, "id"));
    }

    @Override
    public String addInterceptor(MapInterceptor interceptor) {
        return interceptors.add(requireNonNull(interceptor, "interceptor"));
    }

    @Override
    public boolean removeInterceptor(String id) {
        return interceptors.remove(requireNonNull(id, "id"));
    }

    @Override
    public void setMaxSize(int maxSize, EvictionPolicy policy) {
        sizeLimits.set(map, maxSize, requireNonNull(policy, "policy"));
    }

    @Override
    public boolean trySetMaxSize(int maxSize, EvictionPolicy policy) {
        return sizeLimits.setIfAbsent(map, maxSize, requireNonNull(policy, "policy"));
    }

    @Override
    public LocalMapStats getLocalMapStats() {
        return stats.snapshotOf(map);
    }

    @Override
    public String toString() {
        return "GridMap '" + map + "'";
    }

    private @Nullable V oldValueOf(Write write) {
        return calls.decode(writes.call(write).value());
    }

    private @Nullable V update(K key, Function<@Nullable V, Update<V>> function) {
        return locks.update(calls.key(key), Lifetime.UNCHANGED, function);
    }

    private UUID listen(
            MapListener listener,
            @Nullable Predicate<K, V> predicate,
            @Nullable K key,
            boolean includeValue,
            boolean local) {
        return events.add(
                requireNonNull(listener, "listener"),
                predicate,
                key == null ? null : calls.key(key),
                includeValue,
                local);
    }

    /** A wait or a lease; none if it is not positive. */
    static long millis(long amount, @Nullable TimeUnit unit) {
        return Math.max(0, Lifetime.millis(amount, unit != null ? unit : TimeUnit.MILLISECONDS));
    }
}
