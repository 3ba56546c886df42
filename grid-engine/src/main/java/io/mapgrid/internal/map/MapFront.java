package io.mapgrid.internal.map;

import static java.util.Objects.requireNonNull;

import io.mapgrid.EntryProcessor;
import io.mapgrid.EntryView;
import io.mapgrid.GridMap;
import io.mapgrid.LocalMapStats;
import io.mapgrid.MapInterceptor;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.event.MapListener;
import io.mapgrid.event.MapPartitionLostListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.map.Locking.Update;
import io.mapgrid.internal.map.MapCommand.Load;
import io.mapgrid.internal.map.MapCommand.Write;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.Projection;
import io.mapgrid.query.QueryCache;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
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
public final class MapFront<K, V> implements GridMap<K, V>, Queryable<K, V> {

    /** Removes the entry that it is run on. */
    private enum Remover implements EntryProcessor<Object, Object, Object> {
        INSTANCE;

        @Override
        @SuppressWarnings("NullAway") // Setting null is how a processor removes its entry.
        public @Nullable Object process(Map.Entry<Object, Object> entry) {
            entry.setValue(null);
            return null;
        }
    }

    private final MapContext map;
    private final MapCalls calls;
    private final Locking locking;
    private final Reading<K, V> reading;
    private final Writing writing;
    private final WholeMap<K, V> whole;
    private final AsyncMap<K, V> async;
    private final AsyncMap<K, V> nonBlocking;

    MapFront(MapContext map) {
        this.map = map;
        this.calls = map.calls();
        this.locking = new Locking(map);
        this.reading = new Reading<>(map);
        this.writing = new Writing(map, locking);
        this.whole = new WholeMap<>(map);
        this.async = new AsyncMap<>(map, reading, writing, locking, Admission.WAIT);
        this.nonBlocking = new AsyncMap<>(map, reading, writing, locking, Admission.REFUSE);
    }

    public AsyncMap<K, V> nonBlocking() {
        return nonBlocking;
    }

    /** Tells the cluster that this map is a cache: unless it has a store, it is emptied when a split heals. */
    public void markAsCache() {
        if (!map.isCache()) {
            map.node().registry().publish(map.registryName(GridMember.CACHE, ""), Bytes.EMPTY);
        }
    }

    MapContext context() {
        return map;
    }

    Locking locking() {
        return locking;
    }

    @Override
    public String getName() {
        return map.name();
    }

    @Override
    public void destroy() {
        whole.dropAll();
        map.member().forget(map);
    }

    @Override
    public @Nullable V get(Object key) {
        return reading.get(key);
    }

    @Override
    public Map<K, V> getAll(@Nullable Set<K> keys) {
        return keys == null || keys.isEmpty() ? Map.of() : reading.getAll(keys);
    }

    @Override
    public boolean containsKey(Object key) {
        return reading.containsKey(key);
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
        return reading.view(key);
    }

    @Override
    public @Nullable V put(K key, V value) {
        return oldValueOf(writing.put(key, value, Writing.PUT, Lifetime.UNCHANGED));
    }

    @Override
    public @Nullable V put(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return oldValueOf(writing.put(key, value, Writing.PUT, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    @Override
    public void set(K key, V value) {
        writing.call(writing.put(key, value, 0, Lifetime.UNCHANGED));
    }

    @Override
    public void set(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        writing.call(writing.put(key, value, 0, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    @Override
    public @Nullable V putIfAbsent(K key, V value) {
        return oldValueOf(writing.put(key, value, Writing.PUT | Write.IF_ABSENT, Lifetime.UNCHANGED));
    }

    @Override
    public @Nullable V putIfAbsent(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return oldValueOf(writing.put(
                key, value, Writing.PUT | Write.IF_ABSENT, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    @Override
    public void putTransient(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        writing.call(writing.put(key, value, Write.MEMORY_ONLY, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    @Override
    public @Nullable V replace(K key, V value) {
        return oldValueOf(writing.put(key, value, Writing.PUT | Write.IF_PRESENT, Lifetime.UNCHANGED));
    }

    @Override
    public boolean replace(K key, V oldValue, V newValue) {
        return writing.compareAndSet(key, oldValue, calls.value(newValue));
    }

    @Override
    public void putAll(Map<? extends K, ? extends V> entries) {
        writing.callAll(writing.putAll(entries, Write.LOAD_OLD, Lifetime.UNCHANGED));
    }

    @Override
    public void setAll(Map<? extends K, ? extends V> entries) {
        writing.callAll(writing.putAll(entries, 0, Lifetime.UNCHANGED));
    }

    @Override
    public boolean setTtl(K key, long ttl, TimeUnit ttlUnit) {
        map.counters().other();
        return calls.call(writing.expire(key, new Lifetime(Lifetime.millis(ttl, ttlUnit), Lifetime.KEEP), false))
                        .number()
                == 1;
    }

    @Override
    public @Nullable V remove(Object key) {
        return oldValueOf(writing.remove(key, Writing.PUT | Write.IF_PRESENT));
    }

    @Override
    public boolean remove(Object key, Object value) {
        return writing.compareAndSet(key, value, null);
    }

    @Override
    public void delete(Object key) {
        writing.call(writing.remove(key, 0));
    }

    @Override
    public void removeAll(Predicate<K, V> predicate) {
        map.queries()
                .forEachKeyBatch(
                        requireNonNull(predicate, "predicate"),
                        (keys, filter) -> calls.callAll(writing.processAll(keys, Remover.INSTANCE, filter)));
    }

    @Override
    public void clear() {
        whole.clear();
    }

    @Override
    public boolean evict(K key) {
        map.counters().other();
        return calls.call(
                                writing.remove(key, Write.MEMORY_ONLY | Write.SKIP_LOCKED),
                                map.member().config().limits().callTimeout().toMillis())
                        .number()
                == Write.WAS_PRESENT;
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
                : locking.<V>update(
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
        map.counters().other();
        return calls.decode(calls.call(writing.process(key, processor)).value());
    }

    @Override
    public <R> Map<K, R> executeOnKeys(Set<K> keys, EntryProcessor<K, V, R> processor) {
        return process(new ArrayList<>(keys), processor, null);
    }

    @Override
    public <R> Map<K, R> executeOnEntries(EntryProcessor<K, V, R> processor) {
        requireNonNull(processor, "processor");
        Map<K, R> results = new HashMap<>();
        whole.forEachKeyBatch(keys -> results.putAll(process(
                keys.stream().map(key -> map.codec().<K>decodeKey(key)).toList(), processor, Predicates.alwaysTrue())));
        return results;
    }

    @Override
    public <R> Map<K, R> executeOnEntries(EntryProcessor<K, V, R> processor, Predicate<K, V> predicate) {
        requireNonNull(processor, "processor");
        Map<K, R> results = new HashMap<>();
        map.queries()
                .forEachKeyBatch(
                        requireNonNull(predicate, "predicate"),
                        (keys, filter) -> results.putAll(process(keys, processor, filter)));
        return results;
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
    public <R> CompletionStage<@Nullable R> submitToKey(K key, EntryProcessor<K, V, R> processor) {
        return async.process(key, processor);
    }

    @Override
    public <R> CompletionStage<Map<K, R>> submitToKeys(Set<K> keys, EntryProcessor<K, V, R> processor) {
        return async.processAll(keys, processor);
    }

    @Override
    public void lock(K key) {
        locking.lock(calls.key(key), 0);
    }

    @Override
    public void lock(K key, long leaseTime, @Nullable TimeUnit timeUnit) {
        if (leaseTime <= 0) {
            throw new IllegalArgumentException("leaseTime must be positive, but is " + leaseTime);
        }
        locking.lock(calls.key(key), millis(leaseTime, timeUnit));
    }

    @Override
    public boolean tryLock(K key) {
        return locking.tryLock(calls.key(key), 0, 0);
    }

    @Override
    public boolean tryLock(
            K key, long time, @Nullable TimeUnit timeUnit, long leaseTime, @Nullable TimeUnit leaseTimeUnit)
            throws InterruptedException {
        Bytes encoded = calls.key(key);
        boolean locked = !Thread.currentThread().isInterrupted()
                && locking.tryLock(encoded, millis(time, timeUnit), millis(leaseTime, leaseTimeUnit));
        if (!locked && Thread.interrupted()) {
            throw new InterruptedException("Interrupted while waiting for a lock in map '" + map + "'");
        }
        return locked;
    }

    @Override
    public void unlock(K key) {
        locking.unlock(calls.key(key));
    }

    @Override
    public void forceUnlock(K key) {
        locking.forceUnlock(calls.key(key));
    }

    @Override
    public boolean isLocked(K key) {
        return locking.isLocked(calls.key(key));
    }

    @Override
    public long getFencingToken(K key) {
        return locking.token(calls.key(key));
    }

    @Override
    public boolean tryPut(K key, V value, long timeout, TimeUnit timeUnit) {
        return writing.call(writing.put(key, value, Write.LOAD_OLD, Lifetime.UNCHANGED), millis(timeout, timeUnit))
                        .number()
                != Write.LOCKED;
    }

    @Override
    public boolean tryRemove(K key, long timeout, TimeUnit timeUnit) {
        return writing.call(writing.remove(key, Write.LOAD_OLD | Write.IF_PRESENT), millis(timeout, timeUnit))
                        .number()
                == Write.WAS_PRESENT;
    }

    @Override
    public void loadAll(boolean replaceExistingValues) {
        checkStore();
        map.firstLoad().await();
        map.firstLoad().loadAll(replaceExistingValues);
    }

    @Override
    public void loadAll(Set<K> keys, boolean replaceExistingValues) {
        checkStore();
        calls.callAll(keys.stream()
                .map(key -> new Load(map.id(), calls.key(key), replaceExistingValues))
                .toList());
    }

    @Override
    public void flush() {
        Flushing.flush(map);
    }

    @Override
    public Iterator<Map.Entry<K, V>> iterator(int fetchSize) {
        return whole.iterator(fetchSize);
    }

    @Override
    public Set<K> keySet() {
        return whole.keySet();
    }

    @Override
    public Set<K> keySet(Predicate<K, V> predicate) {
        return map.queries().keySet(requireNonNull(predicate, "predicate"), false);
    }

    @Override
    public Collection<V> values() {
        return whole.values();
    }

    @Override
    public Collection<V> values(Predicate<K, V> predicate) {
        return map.queries().values(requireNonNull(predicate, "predicate"));
    }

    @Override
    public Set<Map.Entry<K, V>> entrySet() {
        return whole.entrySet();
    }

    @Override
    public Set<Map.Entry<K, V>> entrySet(Predicate<K, V> predicate) {
        return map.queries().entrySet(requireNonNull(predicate, "predicate"));
    }

    @Override
    public Set<K> localKeySet() {
        return whole.localKeySet();
    }

    @Override
    public Set<K> localKeySet(Predicate<K, V> predicate) {
        return map.queries().keySet(requireNonNull(predicate, "predicate"), true);
    }

    @Override
    public <R> @Nullable R aggregate(Aggregator<? super Map.Entry<K, V>, R> aggregator) {
        return map.queries().<K, V, R>aggregate(requireNonNull(aggregator, "aggregator"), null);
    }

    @Override
    public <R> @Nullable R aggregate(Aggregator<? super Map.Entry<K, V>, R> aggregator, Predicate<K, V> predicate) {
        return map.queries()
                .aggregate(requireNonNull(aggregator, "aggregator"), requireNonNull(predicate, "predicate"));
    }

    @Override
    public <R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> projection) {
        return map.queries().<K, V, R>project(requireNonNull(projection, "projection"), null);
    }

    @Override
    public <R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> projection, Predicate<K, V> predicate) {
        return map.queries().project(requireNonNull(projection, "projection"), requireNonNull(predicate, "predicate"));
    }

    @Override
    public List<Map.Entry<K, V>> select(Query query) {
        return map.queries().select(query);
    }

    @Override
    public long count(Predicate<?, ?> predicate) {
        return map.queries().count(predicate);
    }

    @Override
    public void addIndex(IndexConfig indexConfig) {
        map.queries().indexes().add(requireNonNull(indexConfig, "indexConfig"));
    }

    @Override
    public @Nullable QueryCache<K, V> getQueryCache(String name) {
        return map.queries().caches().get(requireNonNull(name, "name"));
    }

    @Override
    public QueryCache<K, V> getQueryCache(String name, Predicate<K, V> predicate, boolean includeValue) {
        return map.queries()
                .caches()
                .get(requireNonNull(name, "name"), null, requireNonNull(predicate, "predicate"), includeValue);
    }

    @Override
    public QueryCache<K, V> getQueryCache(
            String name, MapListener listener, Predicate<K, V> predicate, boolean includeValue) {
        requireNonNull(listener, "listener");
        return map.queries()
                .caches()
                .get(requireNonNull(name, "name"), listener, requireNonNull(predicate, "predicate"), includeValue);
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
        return map.events().remove(requireNonNull(id, "id"));
    }

    @Override
    public UUID addPartitionLostListener(MapPartitionLostListener listener) {
        return map.events().addPartitionLost(requireNonNull(listener, "listener"));
    }

    @Override
    public boolean removePartitionLostListener(UUID id) {
        return map.events().removePartitionLost(requireNonNull(id, "id"));
    }

    @Override
    public String addInterceptor(MapInterceptor interceptor) {
        return map.interceptors().add(requireNonNull(interceptor, "interceptor"));
    }

    @Override
    public boolean removeInterceptor(String id) {
        return map.interceptors().remove(requireNonNull(id, "id"));
    }

    @Override
    public void setMaxSize(int maxSize, EvictionPolicy policy) {
        map.eviction().setMaxSize(maxSize, requireNonNull(policy, "policy"));
    }

    @Override
    public boolean trySetMaxSize(int maxSize, EvictionPolicy policy) {
        return map.eviction().trySetMaxSize(maxSize, requireNonNull(policy, "policy"));
    }

    @Override
    public LocalMapStats getLocalMapStats() {
        return new MapStatistics(map);
    }

    @Override
    public String toString() {
        return "GridMap '" + map + "'";
    }

    private @Nullable V oldValueOf(Write write) {
        return calls.decode(writing.call(write).value());
    }

    private @Nullable V update(K key, Function<@Nullable V, Update<V>> function) {
        return locking.update(calls.key(key), Lifetime.UNCHANGED, function);
    }

    private <R> Map<K, R> process(List<K> keys, EntryProcessor<K, V, R> processor, @Nullable Predicate<K, V> filter) {
        map.counters().other();
        return writing.processed(keys, calls.callAll(writing.processAll(keys, processor, filter)));
    }

    private UUID listen(
            MapListener listener,
            @Nullable Predicate<K, V> predicate,
            @Nullable K key,
            boolean includeValue,
            boolean local) {
        return map.events()
                .add(
                        requireNonNull(listener, "listener"),
                        predicate,
                        key == null ? null : calls.key(key),
                        includeValue,
                        local);
    }

    private void checkStore() {
        if (!map.hasStore()) {
            throw new IllegalStateException(
                    "Map '" + map + "' has nothing to load from: it has no grid.maps." + map + ".map-store");
        }
        UserCode.refuse(map, "loadAll");
    }

    /** A wait or a lease; none if it is not positive. */
    private static long millis(long amount, @Nullable TimeUnit unit) {
        return Math.max(0, Lifetime.millis(amount, unit != null ? unit : TimeUnit.MILLISECONDS));
    }
}
