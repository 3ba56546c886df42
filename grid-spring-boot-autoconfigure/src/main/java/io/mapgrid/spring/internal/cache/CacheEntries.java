package io.mapgrid.spring.internal.cache;

import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.support.Futures;
import java.util.concurrent.CompletableFuture;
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

    CacheEntries(GridSpi member, String name) {
        this.values = member.openCache(name);
        this.nulls = new CachedNulls(member, name);
    }

    GridMap<Object, Object> map() {
        return values.map();
    }

    @Nullable
    Object get(Object key) {
        Object value = values.map().get(key);
        return value != null || !nulls.areKeptApart() ? value : Futures.join(nulls.get(key));
    }

    CompletableFuture<@Nullable Object> getAsync(Object key) {
        CompletableFuture<@Nullable Object> found = values.get(key);
        return nulls.areKeptApart() ? found.thenCompose(value -> value != null ? found : nulls.get(key)) : found;
    }

    void put(Object key, Object value) {
        if (!nulls.areKeptApart()) {
            values.map().set(key, value);
        } else if (value instanceof NullValue) {
            Futures.join(values.evict(key));
            Futures.join(nulls.set(key));
        } else {
            values.map().set(key, value);
            Futures.join(nulls.evict(key));
        }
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
        try {
            Futures.join(fillIfAbsent(key, value));
        } catch (GridSerializationException e) {
            values.map().set(key, value);
        }
    }

    CompletableFuture<?> fillAsync(Object key, Object value) {
        return fillIfAbsent(key, value)
                .exceptionallyCompose(failure -> Futures.cause(failure) instanceof GridSerializationException
                        ? values.set(key, value)
                        : CompletableFuture.failedFuture(failure));
    }

    private CompletableFuture<Void> fillIfAbsent(Object key, Object value) {
        return value instanceof NullValue && nulls.areKeptApart()
                ? nulls.set(key)
                : values.putIfAbsent(key, value).thenAccept(existing -> {});
    }

    @Nullable
    Object putIfAbsent(Object key, Object value) {
        if (!nulls.areKeptApart()) {
            return values.map().putIfAbsent(key, value);
        }
        Object existing = get(key);
        if (existing != null) {
            return existing;
        }
        return value instanceof NullValue
                ? Futures.join(nulls.putIfAbsent(key))
                : values.map().putIfAbsent(key, value);
    }

    /** Drops the key from memory; a store keeps its row. {@code GridMap.evict} would pass over a locked key. */
    boolean evict(Object key) {
        boolean hadNull = Futures.join(nulls.evict(key));
        return Futures.join(values.evict(key)) || hadNull;
    }

    CompletableFuture<Boolean> evictAsync(Object key) {
        return values.evict(key).thenCombine(nulls.evict(key), Boolean::logicalOr);
    }

    void evictAll() {
        values.map().evictAll();
        nulls.evictAll();
    }
}
