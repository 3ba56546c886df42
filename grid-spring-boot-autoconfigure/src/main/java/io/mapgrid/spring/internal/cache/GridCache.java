package io.mapgrid.spring.internal.cache;

import io.mapgrid.GridException;
import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.Metric;
import io.mapgrid.spring.internal.cache.Claims.Claim;
import io.mapgrid.spring.internal.support.Futures;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cache.support.AbstractValueAdaptingCache;
import org.springframework.cache.support.NullValue;
import org.springframework.util.function.SingletonSupplier;

/** A map as a Spring cache. The map is opened at first use, since that may load it from its store. */
public final class GridCache extends AbstractValueAdaptingCache {

    private static final Logger log = LoggerFactory.getLogger(GridCache.class);

    /** The loads that a thread is in, so that a loader that asks for its own key does not wait for itself. */
    private static final ThreadLocal<Set<Load>> LOADING = ThreadLocal.withInitial(HashSet::new);

    private record Load(GridCache cache, Object key) {}

    private final String name;
    private final GridSpi member;
    private final SingletonSupplier<CacheEntries> entries;
    private final SingletonSupplier<Claims> claims;
    private final DeferredWrites writes;
    private final CacheCounters counters = new CacheCounters();
    private final AtomicBoolean warned = new AtomicBoolean();

    /** Makes no call to the grid. */
    public GridCache(String name, GridSpi member, boolean allowNullValues) {
        super(allowNullValues);
        this.name = name;
        this.member = member;
        this.entries = SingletonSupplier.of(() -> new CacheEntries(member, name));
        this.claims = SingletonSupplier.of(
                () -> new Claims(member, name, key -> entries.obtain().evictAsync(key)));
        this.writes = new DeferredWrites(
                name, member.config().limits(), key -> entries.obtain().holdsLock(key));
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
        return entries.obtain().map();
    }

    @Override
    protected @Nullable Object lookup(Object key) {
        return counted(read(key));
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        Object found = read(key);
        if (found == null && LOADING.get().contains(new Load(this, key))) {
            return call(key, loader);
        }
        if (found == null && entries.obtain().holdsLock(key)) {
            // Whoever has the claim may be waiting for this lock, which keeps evictions off as a claim would.
            return load(key, loader, () -> true);
        }
        while (found == null) {
            Claim claim = awaitTurn(key);
            try {
                found = read(key);
                if (found == null && claim != null) {
                    return load(key, loader, () -> Futures.join(claim.mayWrite()));
                }
            } finally {
                if (claim != null) {
                    claim.releaseHere();
                }
            }
        }
        return (T) fromStoreValue(counted(found));
    }

    private @Nullable Claim awaitTurn(Object key) {
        CompletableFuture<@Nullable Claim> turn = claims.obtain().claim(key);
        try {
            return turn.get();
        } catch (InterruptedException e) {
            turn.thenAccept(claim -> {
                if (claim != null) {
                    claim.release();
                }
            });
            Thread.currentThread().interrupt();
            throw new GridException("Interrupted while waiting for a load in cache '" + name + "'", e);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause
                    ? cause
                    : new GridException("Cache '" + name + "' failed", e);
        }
    }

    private <T> @Nullable T load(Object key, Callable<T> loader, BooleanSupplier mayWrite) {
        counters.misses.increment();
        Load load = new Load(this, key);
        LOADING.get().add(load);
        try {
            T value = call(key, loader);
            Object stored = toStoreValue(value);
            // Encoded on this thread, where the value's session is.
            if (mayWrite.getAsBoolean()) {
                entries.obtain().fill(key, stored);
                counters.puts.increment();
            }
            return value;
        } finally {
            if (LOADING.get().remove(load) && LOADING.get().isEmpty()) {
                LOADING.remove();
            }
        }
    }

    private static <T> @Nullable T call(Object key, Callable<T> loader) {
        try {
            return loader.call();
        } catch (Exception e) {
            throw new ValueRetrievalException(key, loader, e);
        }
    }

    @Override
    public CompletableFuture<?> retrieve(Object key) {
        return readAsync(key).thenApply(found -> toValueWrapper(counted(found)));
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        // A copy, so that a caller who cancels does not keep the claim from being released.
        return this.<T>retrieveOrLoad(key, loader).copy();
    }

    private <T> CompletableFuture<T> retrieveOrLoad(Object key, Supplier<CompletableFuture<T>> loader) {
        return readAsync(key)
                .thenCompose(found -> found != null
                        ? hit(found)
                        : claims.obtain()
                                .claim(key)
                                .thenCompose(claim ->
                                        claim != null ? loadClaimed(key, loader, claim) : retrieveOrLoad(key, loader)));
    }

    private <T> CompletableFuture<T> loadClaimed(Object key, Supplier<CompletableFuture<T>> loader, Claim claim) {
        CompletableFuture<T> loaded = readAsync(key).thenCompose(found -> {
            if (found != null) {
                return hit(found);
            }
            counters.misses.increment();
            return loader.get()
                    .thenCompose(value ->
                            fillIfClaimed(key, toStoreValue(value), claim).thenApply(done -> value));
        });
        return loaded.handle((value, failure) -> claim)
                .thenCompose(Claim::release)
                .thenCompose(released -> loaded);
    }

    private CompletableFuture<Void> fillIfClaimed(Object key, Object stored, Claim claim) {
        return claim.mayWrite()
                .thenCompose(may -> may
                        ? entries.obtain().fillAsync(key, stored).thenRun(counters.puts::increment)
                        : CompletableFuture.allOf());
    }

    @SuppressWarnings("unchecked")
    private <T> CompletableFuture<T> hit(Object found) {
        return CompletableFuture.completedFuture((T) fromStoreValue(counted(found)));
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        Object stored = toStoreValue(value);
        writes.write(key, () -> {
            entries.obtain().put(key, stored);
            counters.puts.increment();
        });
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

    private @Nullable Object read(Object key) {
        writes.await(key);
        try {
            return entries.obtain().get(key);
        } catch (GridSerializationException e) {
            unreadable(e);
            return null;
        }
    }

    private CompletableFuture<@Nullable Object> readAsync(Object key) {
        return writes.before(key)
                .thenCompose(written -> entries.obtain().getAsync(key))
                .exceptionallyCompose(failure -> {
                    if (Futures.cause(failure) instanceof GridSerializationException e) {
                        unreadable(e);
                        return CompletableFuture.completedFuture(null);
                    }
                    return CompletableFuture.failedFuture(failure);
                });
    }

    private @Nullable Object counted(@Nullable Object found) {
        (found != null ? counters.hits : counters.misses).increment();
        return found;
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
}
