package io.mapgrid.spring.internal.cache;

import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.config.MapConfig;
import io.mapgrid.internal.map.AsyncMap;
import io.mapgrid.internal.map.GridMember;
import io.mapgrid.internal.map.Lifetime;
import io.mapgrid.internal.map.MapFront;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Futures;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/**
 * The entries of a cache, with {@link NullValue} for a cached null.
 *
 * <p>A map with a store is also used directly, and must show its users and its store nothing but real values. Its cached
 * nulls are therefore kept in a second map, which is asked only when the first and its store have nothing.
 */
final class Entries {

    private final MapFront<Object, Object> values;
    private final @Nullable MapFront<Object, Object> nulls;
    private final Lifetime ofNull;

    Entries(GridMember member, String name) {
        MapConfig config = member.config().map(name);
        this.values = open(member, name);
        this.nulls = config.mapStore() == null ? null : open(member, ReservedMaps.PREFIX + "nulls." + name);
        this.ofNull =
                new Lifetime(config.timeToLive().toMillis(), config.maxIdle().toMillis());
    }

    private static MapFront<Object, Object> open(GridMember member, String name) {
        MapFront<Object, Object> map = member.getMap(name);
        map.markAsCache();
        return map;
    }

    GridMap<Object, Object> map() {
        return values;
    }

    @Nullable
    Object get(Object key) {
        Object value = values.get(key);
        return value != null || nulls == null ? value : nulls.get(key);
    }

    CompletableFuture<@Nullable Object> getAsync(Object key) {
        CompletableFuture<@Nullable Object> found = values.nonBlocking().get(key);
        if (nulls == null) {
            return found;
        }
        AsyncMap<Object, Object> aside = nulls.nonBlocking();
        return found.thenCompose(value -> value != null ? found : aside.get(key));
    }

    void put(Object key, Object value) {
        if (nulls == null) {
            values.set(key, value);
        } else if (value instanceof NullValue) {
            Futures.join(values.nonBlocking().evict(key));
            Futures.join(nulls.nonBlocking().set(key, value, ofNull));
        } else {
            values.set(key, value);
            nulls.delete(key);
        }
    }

    boolean holdsLock(Object key) {
        return values.nonBlocking().holdsLock(key);
    }

    /**
     * Writes what was loaded. An entry that was put meanwhile is newer and stays, unless it cannot be read. Every step is
     * taken on this thread, which may hold the key's lock.
     */
    void fill(Object key, Object value) {
        try {
            Futures.join(fillIfAbsent(key, value));
        } catch (GridSerializationException e) {
            values.set(key, value);
        }
    }

    CompletableFuture<?> fillAsync(Object key, Object value) {
        return fillIfAbsent(key, value)
                .exceptionallyCompose(failure -> Futures.cause(failure) instanceof GridSerializationException
                        ? values.nonBlocking().set(key, value, Lifetime.UNCHANGED)
                        : CompletableFuture.failedFuture(failure));
    }

    private CompletableFuture<Void> fillIfAbsent(Object key, Object value) {
        return nulls != null && value instanceof NullValue
                ? nulls.nonBlocking().set(key, value, ofNull)
                : values.nonBlocking()
                        .putIfAbsent(key, value, Lifetime.UNCHANGED)
                        .thenAccept(existing -> {});
    }

    @Nullable
    Object putIfAbsent(Object key, Object value) {
        if (nulls == null) {
            return values.putIfAbsent(key, value);
        }
        Object existing = get(key);
        if (existing != null) {
            return existing;
        }
        return value instanceof NullValue
                ? Futures.join(nulls.nonBlocking().putIfAbsent(key, value, ofNull))
                : values.putIfAbsent(key, value);
    }

    /** Drops the key from memory; a store keeps its row. {@code GridMap.evict} would pass over a locked key. */
    boolean evict(Object key) {
        boolean hadNull = nulls != null && nulls.evict(key);
        return Futures.join(values.nonBlocking().evict(key)) || hadNull;
    }

    CompletableFuture<Boolean> evictAsync(Object key) {
        CompletableFuture<Boolean> hadValue = values.nonBlocking().evict(key);
        return nulls == null
                ? hadValue
                : hadValue.thenCombine(nulls.nonBlocking().evict(key), Boolean::logicalOr);
    }

    void evictAll() {
        values.evictAll();
        if (nulls != null) {
            nulls.evictAll();
        }
    }
}
