package io.mapgrid.spring.internal.cache;

import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.CacheMap.Hit;
import io.mapgrid.spi.CacheRefresh;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.support.Futures;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/**
 * The entries of a cache, with {@link NullValue} for a cached null.
 *
 * <p>A map with a store is also used directly, and must show its users and its store nothing but real values. Its cached
 * nulls are therefore kept in {@link CachedNulls}, which is asked only when the first and its store have nothing.
 */
final class CacheEntries {

    private final CacheMap<Object, Object> values;
    private final CachedNulls nulls;
    private final Lifetimes lifetimes;
    private final Supplier<Duration> timeToLiveOfMap;

    CacheEntries(GridSpi member, String name, Lifetimes lifetimes) {
        this.lifetimes = lifetimes;
        this.timeToLiveOfMap = () -> member.settingsOf(name).timeToLive();
        this.values = member.openCache(name);
        this.nulls = new CachedNulls(member, name);
    }

    GridMap<Object, Object> map() {
        return values.map();
    }

    @Nullable
    Hit<Object> get(Object key) {
        Hit<Object> found = values.lookUp(key);
        return found != null || !nulls.areKeptApart() ? found : Futures.join(cachedNull(key));
    }

    CompletableFuture<@Nullable Hit<Object>> getAsync(Object key) {
        CompletableFuture<@Nullable Hit<Object>> found = values.lookUpAsync(key);
        return nulls.areKeptApart() ? found.thenCompose(hit -> hit != null ? found : cachedNull(key)) : found;
    }

    /** Null unless the key has a cached null that is kept apart. */
    CompletableFuture<@Nullable Hit<Object>> cachedNull(Object key) {
        return nulls.get(key).<@Nullable Hit<Object>>thenApply(found -> found == null ? null : new Hit<>(found, false));
    }

    CompletableFuture<@Nullable CacheRefresh<Object>> claimRefresh(Object key) {
        return values.claimRefresh(key);
    }

    /** The time to live for a value that is about to be written, or null for the map's. */
    @Nullable
    Duration timeToLive(Object key, Object value) {
        return lifetimes.of(key, value, timeToLiveOfMap);
    }

    /** The entry never keeps the lifetime of its old value, which may have come from another member's settings. */
    void put(Object key, Object value) {
        Duration timeToLive = timeToLive(key, value);
        if (!nulls.areKeptApart()) {
            set(key, value, timeToLive);
        } else if (value instanceof NullValue) {
            Futures.join(values.evict(key));
            Futures.join(nulls.set(key, timeToLive));
        } else {
            set(key, value, timeToLive);
            Futures.join(nulls.evict(key));
        }
    }

    private void set(Object key, Object value, @Nullable Duration timeToLive) {
        values.map().set(key, value, millis(timeToLive), TimeUnit.MILLISECONDS);
    }

    /** As {@link GridMap} takes it: negative for the map's, and zero only for ever. */
    private static long millis(@Nullable Duration timeToLive) {
        return timeToLive == null
                ? -1
                : timeToLive.isZero() ? 0 : Math.max(1, TimeUnit.MILLISECONDS.convert(timeToLive));
    }

    /** Whether a put is also a write to a store. */
    boolean hasStore() {
        return nulls.areKeptApart();
    }

    boolean holdsLock(Object key) {
        return values.isLockedByCurrentThread(key);
    }

    /**
     * Writes what was loaded. An entry that was put meanwhile is newer and stays, unless it cannot be read. Every step is
     * taken on this thread, which may hold the key's lock.
     */
    void fill(Object key, Object value) {
        Duration timeToLive = timeToLive(key, value);
        try {
            Futures.join(fillIfAbsent(key, value, timeToLive));
        } catch (GridSerializationException e) {
            set(key, value, timeToLive);
        }
    }

    CompletableFuture<?> fillAsync(Object key, Object value) {
        Duration timeToLive = timeToLive(key, value);
        return fillIfAbsent(key, value, timeToLive)
                .exceptionallyCompose(failure -> Futures.cause(failure) instanceof GridSerializationException
                        ? values.set(key, value, timeToLive)
                        : CompletableFuture.failedFuture(failure));
    }

    private CompletableFuture<Void> fillIfAbsent(Object key, Object value, @Nullable Duration timeToLive) {
        return value instanceof NullValue && nulls.areKeptApart()
                ? nulls.set(key, timeToLive)
                : values.putIfAbsent(key, value, timeToLive).thenAccept(existing -> {});
    }

    @Nullable
    Object putIfAbsent(Object key, Object value) {
        Duration timeToLive = timeToLive(key, value);
        if (!nulls.areKeptApart()) {
            return values.map().putIfAbsent(key, value, millis(timeToLive), TimeUnit.MILLISECONDS);
        }
        Hit<Object> existing = get(key);
        if (existing != null) {
            return existing.value();
        }
        return value instanceof NullValue
                ? Futures.join(nulls.putIfAbsent(key, timeToLive))
                : values.map().putIfAbsent(key, value, millis(timeToLive), TimeUnit.MILLISECONDS);
    }

    /** Drops the key from memory; a store keeps its row. {@code GridMap.evict} would pass over a locked key. */
    boolean evict(Object key) {
        boolean hadNull = Futures.join(nulls.evict(key));
        return Futures.join(values.evict(key)) || hadNull;
    }

    CompletableFuture<Boolean> evictAsync(Object key) {
        return values.evict(key).thenCombine(nulls.evict(key), Boolean::logicalOr);
    }

    long evictIf(Predicate<Object> test) {
        return nulls.evictIf(test) + values.evictIf(test);
    }

    void evictAll() {
        values.map().evictAll();
        nulls.evictAll();
    }
}
