package io.mapgrid.spring.internal.cache;

import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.spi.CacheMap.Hit;
import io.mapgrid.spi.CacheRefresh;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.Metric;
import io.mapgrid.spring.internal.support.Futures;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.cache.support.AbstractValueAdaptingCache;
import org.springframework.cache.support.NullValue;
import org.springframework.util.function.SingletonSupplier;

/** A map as a Spring cache. The map is opened at first use, since that may load it from its store. */
public class MapCache extends AbstractValueAdaptingCache {

    private static final Logger log = LoggerFactory.getLogger(MapCache.class);

    private final String name;
    private final GridSpi member;
    private final SingletonSupplier<CacheEntries> entries;
    private final SingletonSupplier<Claims> claims;
    private final DeferredWrites writes;
    private final Loads loads;
    private final Refreshes refreshes;
    private final BulkLoads bulkLoads;
    private final Supplier<CacheErrorHandler> errorHandler;
    private final CacheCounters counters = new CacheCounters();
    private final AtomicBoolean warned = new AtomicBoolean();
    private final AtomicBoolean warnedOfRefusal = new AtomicBoolean();

    /** Makes no call to the grid. */
    public MapCache(String name, GridSpi member, boolean allowNullValues) {
        this(name, member, allowNullValues, Lifetimes.NONE, SimpleCacheErrorHandler::new);
    }

    /** @param errorHandler the one that Spring's annotations use */
    public MapCache(
            String name,
            GridSpi member,
            boolean allowNullValues,
            Lifetimes lifetimes,
            Supplier<CacheErrorHandler> errorHandler) {
        super(allowNullValues);
        this.errorHandler = errorHandler;
        this.name = name;
        this.member = member;
        this.entries = SingletonSupplier.of(() -> new CacheEntries(member, name, lifetimes));
        this.claims = SingletonSupplier.of(
                () -> new Claims(member, name, key -> entries.obtain().evictAsync(key)));
        this.writes = new DeferredWrites(
                name, member.config().limits(), key -> entries.obtain().holdsLock(key));
        LoadSource source = new LoadSource();
        this.refreshes = new Refreshes(name, source, entries, counters);
        this.loads = new Loads(name, source, entries, claims, refreshes, counters);
        this.bulkLoads = new BulkLoads(member, name, source, entries, claims, refreshes, counters);
    }

    /** Completes when the writes that non-blocking threads have started so far have ended, or are overdue. */
    public CompletableFuture<?> writesUnderWay() {
        return writes.forAWhile(writes.before(DeferredWrites.ALL));
    }

    /** What this member's callers did with the cache. */
    public CacheCounters counters() {
        return counters;
    }

    /** This member's share of the entries. Does not open the map. */
    public long ownedEntries() {
        return member.statistics().local(name, Metric.OWNED_ENTRIES);
    }

    /** The entries that this member has evicted. Does not open the map. */
    public long evictions() {
        return member.statistics().local(name, Metric.EVICTIONS);
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public GridMap<Object, Object> getNativeCache() {
        // The cache's own map takes no part in transactions.
        return member.grid().getMap(entries.obtain().map().getName());
    }

    @Override
    protected @Nullable Object lookup(Object key) {
        return counted(read(key));
    }

    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        return loads.get(key, loader);
    }

    @Override
    public CompletableFuture<?> retrieve(Object key) {
        return lookUpAsync(key).thenApply(this::answer);
    }

    CompletableFuture<@Nullable Hit<Object>> lookUpAsync(Object key) {
        return loads.lookUp(key);
    }

    /** Counts a hit or a miss, and gives it the form that Spring wants. */
    @Nullable
    ValueWrapper answer(@Nullable Hit<Object> found) {
        return toValueWrapper(counted(found));
    }

    Refreshes refreshes() {
        return refreshes;
    }

    /** The values of the keys, with one call of the loader for those that the cache lacks. */
    public <K, V> Map<K, V> getAll(Collection<? extends K> keys, Function<? super Set<K>, ? extends Map<K, V>> loader) {
        Objects.requireNonNull(loader, "loader");
        Set<K> distinct = new LinkedHashSet<>(keys);
        distinct.forEach(key -> writes.await(Objects.requireNonNull(key, "key")));
        return bulkLoads.getAll(distinct, loader, isAllowNullValues());
    }

    /** Evicts the keys that pass the test, and keeps their loads that are under way out of the cache. */
    public void evictIf(Predicate<Object> test) {
        Objects.requireNonNull(test, "test");
        writes.write(DeferredWrites.ALL, () -> {
            claims.obtain().revokeIf(test);
            counters.removals.add(entries.obtain().evictIf(test));
        });
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        return loads.retrieve(key, loader);
    }

    /** A put that there is no room for evicts the key instead, unless a store would miss it. */
    @Override
    public void put(Object key, @Nullable Object value) {
        Object stored = toStoreValue(value);
        writes.write(
                key,
                () -> putOrEvict(key, stored),
                () -> member.settingsOf(name).hasStore() ? null : dropAsync(key));
    }

    /** The first eviction tells at once if the member has no room for a call. The second is for a load that ends meanwhile. */
    private CompletableFuture<Boolean> dropAsync(Object key) {
        return entries.obtain()
                .evictAsync(key)
                .thenCompose(evicted -> claims.obtain().revokeAsync(key))
                .thenCompose(revoked -> entries.obtain().evictAsync(key));
    }

    /** A put that follows a miss, and so may be dropped. */
    void putResult(Object key, @Nullable Object value) {
        Object stored = toStoreValue(value);
        ifThereIsRoom(() -> writes.write(key, () -> ifThereIsRoom(() -> putOrEvict(key, stored))));
    }

    /** A put that ends a refresh. */
    void putRefreshed(CacheRefresh<Object> refresh, Object key, @Nullable Object value) {
        ifThereIsRoom(() ->
                writes.write(key, () -> ifThereIsRoom(() -> Futures.join(refreshes.keep(refresh, key, value)))));
    }

    private void ifThereIsRoom(Runnable write) {
        try {
            write.run();
        } catch (ReachedMaxSizeException e) {
            refused(e);
        }
    }

    private void putOrEvict(Object key, Object stored) {
        try {
            entries.obtain().put(key, stored);
            counters.puts.increment();
        } catch (ReachedMaxSizeException e) {
            if (entries.obtain().hasStore() && !(stored instanceof NullValue)) {
                throw e;
            }
            drop(key);
            refused(e);
        }
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        Object stored = toStoreValue(value);
        writes.await(key);
        Object existing = null;
        try {
            existing = entries.obtain().putIfAbsent(key, stored);
        } catch (GridSerializationException e) {
            // If it is the new value that cannot be written, this put says so. Otherwise the old one was unreadable.
            entries.obtain().put(key, stored);
            unreadable(e);
        }
        if (existing == null) {
            counters.puts.increment();
        }
        return toValueWrapper(existing);
    }

    @Override
    public void evict(Object key) {
        writes.write(key, () -> drop(key));
    }

    /** On a thread that must not block, the eviction is deferred and the answer is false, which means "unknown". */
    @Override
    public boolean evictIfPresent(Object key) {
        AtomicBoolean present = new AtomicBoolean();
        writes.write(key, () -> present.set(drop(key)));
        return present.get();
    }

    private boolean drop(Object key) {
        claims.obtain().revoke(key);
        boolean present = entries.obtain().evict(key);
        if (present) {
            counters.removals.increment();
        }
        return present;
    }

    @Override
    public void clear() {
        writes.write(DeferredWrites.ALL, () -> {
            claims.obtain().revokeAll();
            entries.obtain().evictAll();
        });
    }

    @Override
    protected @Nullable Object fromStoreValue(@Nullable Object stored) {
        return stored instanceof NullValue ? null : stored;
    }

    @Nullable
    Hit<Object> read(Object key) {
        writes.await(key);
        try {
            return entries.obtain().get(key);
        } catch (GridSerializationException e) {
            unreadable(e);
            return null;
        }
    }

    private CompletableFuture<@Nullable Hit<Object>> readAsync(Object key) {
        return writes.awaitAsync(key)
                .thenCompose(written -> entries.obtain().getAsync(key))
                .exceptionallyCompose(failure -> {
                    if (Futures.cause(failure) instanceof GridSerializationException e) {
                        unreadable(e);
                        return CompletableFuture.completedFuture(null);
                    }
                    return CompletableFuture.failedFuture(failure);
                });
    }

    private @Nullable Object counted(@Nullable Hit<Object> found) {
        (found != null ? counters.hits : counters.misses).increment();
        return found == null ? null : found.value();
    }

    /** Another version of the application may have written the entry. The next put replaces it. */
    private void unreadable(GridSerializationException cause) {
        counters.unreadable.increment();
        if (!warned.getAndSet(true)) {
            log.warn(
                    "Cache '{}' takes an entry that it cannot read for a miss, and will not say so again: {}",
                    name,
                    cause.getMessage());
        }
    }

    private void refused(ReachedMaxSizeException cause) {
        if (!warnedOfRefusal.getAndSet(true)) {
            log.warn(
                    "Cache '{}' did not keep a value that there was no room for, and will not say so again: {}",
                    name,
                    cause.getMessage());
        }
    }

    private final class LoadSource implements Loads.Source {

        @Override
        public @Nullable Hit<Object> read(Object key) {
            return MapCache.this.read(key);
        }

        @Override
        public CompletableFuture<@Nullable Hit<Object>> readAsync(Object key) {
            return MapCache.this.readAsync(key);
        }

        @Override
        public @Nullable Object hit(Hit<Object> found) {
            return fromStoreValue(counted(found));
        }

        @Override
        public Object toStored(@Nullable Object value) {
            return toStoreValue(value);
        }

        /**
         * Spring takes whatever a load throws for a failed lookup, and runs the method again if its handler lets that pass.
         * So the handler is asked here, where the result is still at hand.
         */
        @Override
        public void writeFailed(RuntimeException failure, Object key, @Nullable Object value) {
            if (failure instanceof ReachedMaxSizeException refusal) {
                refused(refusal);
                return;
            }
            CacheErrorHandler handler = errorHandler.get();
            try {
                handler.handleCachePutError(failure, MapCache.this, key, value);
            } catch (RuntimeException notAsAPut) {
                handler.handleCacheGetError(failure, MapCache.this, key);
            }
        }
    }
}
