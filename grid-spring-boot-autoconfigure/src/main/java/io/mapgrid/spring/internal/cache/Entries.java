package io.mapgrid.spring.internal.cache;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/**
 * The entries of a cache, with {@link NullValue} for a cached null.
 *
 * <p>A map with a store is also used directly, and must show its users and its store nothing but real values. Its cached
 * nulls are therefore kept in a second map, which is asked only when the first and its store have nothing.
 */
final class Entries {

    private final GridMap<Object, Object> values;
    private final @Nullable GridMap<Object, Object> nulls;
    private final MapConfig config;

    Entries(Grid grid, MapConfig config) {
        this.config = config;
        this.values = grid.getMap(config.name());
        this.nulls =
                config.mapStore() == null ? null : grid.getMap(GridConfig.RESERVED_PREFIX + "nulls." + config.name());
    }

    GridMap<Object, Object> map() {
        return values;
    }

    @Nullable
    Object get(Object key) {
        Object value = values.get(key);
        return value != null || nulls == null ? value : nulls.get(key);
    }

    CompletionStage<@Nullable Object> getAsync(Object key) {
        GridMap<Object, Object> aside = nulls;
        CompletionStage<@Nullable Object> found = values.getAsync(key);
        return aside == null
                ? found
                : found.thenCompose(
                        value -> value != null ? CompletableFuture.completedFuture(value) : aside.getAsync(key));
    }

    void put(Object key, Object value) {
        if (nulls == null) {
            values.set(key, value);
        } else if (value instanceof NullValue) {
            values.evict(key);
            nulls.set(
                    key,
                    value,
                    config.timeToLive().toMillis(),
                    MILLISECONDS,
                    config.maxIdle().toMillis(),
                    MILLISECONDS);
        } else {
            values.set(key, value);
            nulls.delete(key);
        }
    }

    /** Fills a key that was just found absent. */
    CompletionStage<Void> fillAsync(Object key, Object value) {
        GridMap<Object, Object> aside = nulls;
        if (aside == null) {
            return values.setAsync(key, value);
        }
        return value instanceof NullValue
                ? aside.setAsync(
                        key,
                        value,
                        config.timeToLive().toMillis(),
                        MILLISECONDS,
                        config.maxIdle().toMillis(),
                        MILLISECONDS)
                : values.setAsync(key, value)
                        .thenCompose(done -> aside.removeAsync(key))
                        .thenAccept(old -> {});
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
                ? nulls.putIfAbsent(
                        key,
                        value,
                        config.timeToLive().toMillis(),
                        MILLISECONDS,
                        config.maxIdle().toMillis(),
                        MILLISECONDS)
                : values.putIfAbsent(key, value);
    }

    /** Drops the key from memory. A store keeps its row. */
    boolean evict(Object key) {
        boolean hadNull = nulls != null && nulls.evict(key);
        return values.evict(key) || hadNull;
    }

    void evictAll() {
        values.evictAll();
        if (nulls != null) {
            nulls.evictAll();
        }
    }
}
