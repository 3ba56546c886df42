package io.mapgrid.spring.internal.cache;

import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.EffectiveMapSettings;
import io.mapgrid.spi.GridSpi;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/**
 * The cached nulls of a map with a store, kept in a second map. Whether there is a store, and how long a null lives, come
 * from the first map's definition in force, which a deploy can change between any two calls.
 */
final class CachedNulls {

    private final GridSpi member;
    private final String name;
    private volatile @Nullable CacheMap<Object, Object> cache;

    CachedNulls(GridSpi member, String name) {
        this.member = member;
        this.name = name;
    }

    /** Whether nulls belong here just now, and not among the values. */
    boolean areKeptApart() {
        return member.settingsOf(name).hasStore();
    }

    /** A null that was cached under a longer lifetime than the one in force is dropped. */
    CompletableFuture<@Nullable Object> get(Object key) {
        CacheMap<Object, Object> nulls = cache();
        CompletableFuture<@Nullable Object> found = nulls.get(key);
        EffectiveMapSettings inForce = member.settingsOf(name);
        Duration longest = Lifetimes.shorter(inForce.timeToLive(), inForce.maxIdle());
        return found.thenCompose(value -> value == null || longest.isZero()
                ? found
                : nulls.timeUntilExpiry(key)
                        .thenCompose(left -> left.isEmpty() || left.get().compareTo(longest) > 0
                                ? nulls.evict(key).<@Nullable Object>thenApply(evicted -> null)
                                : found));
    }

    /** @param own a time to live that counts if it is shorter than the map's */
    CompletableFuture<Void> set(Object key, @Nullable Duration own) {
        EffectiveMapSettings inForce = member.settingsOf(name);
        return cache().set(key, NullValue.INSTANCE, timeToLive(own, inForce), inForce.maxIdle());
    }

    CompletableFuture<@Nullable Object> putIfAbsent(Object key, @Nullable Duration own) {
        EffectiveMapSettings inForce = member.settingsOf(name);
        return cache().putIfAbsent(key, NullValue.INSTANCE, timeToLive(own, inForce), inForce.maxIdle());
    }

    CompletableFuture<Boolean> evict(Object key) {
        return mayHoldAny() ? cache().evict(key) : CompletableFuture.completedFuture(false);
    }

    private static Duration timeToLive(@Nullable Duration own, EffectiveMapSettings inForce) {
        return own == null ? inForce.timeToLive() : Lifetimes.shorter(own, inForce.timeToLive());
    }

    long evictIf(Predicate<Object> test) {
        return mayHoldAny() ? cache().evictIf(test) : 0;
    }

    void evictAll() {
        if (mayHoldAny()) {
            cache().map().evictAll();
        }
    }

    /** Those from before a store was removed count again if it returns. */
    private boolean mayHoldAny() {
        return cache != null || areKeptApart();
    }

    private CacheMap<Object, Object> cache() {
        CacheMap<Object, Object> opened = cache;
        if (opened == null) {
            opened = member.openCache(GridSpi.RESERVED_MAP_PREFIX + "nulls." + name);
            cache = opened;
        }
        return opened;
    }
}
