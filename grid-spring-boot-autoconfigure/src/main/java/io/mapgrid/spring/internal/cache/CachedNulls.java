package io.mapgrid.spring.internal.cache;

import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.map.AsyncMap;
import io.mapgrid.internal.map.GridMember;
import io.mapgrid.internal.map.Lifetime;
import io.mapgrid.internal.map.MapFront;
import io.mapgrid.internal.names.ReservedMaps;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/**
 * The cached nulls of a map with a store, kept in a second map. Whether there is a store, and how long a null lives, come
 * from the first map's definition in force, which a deploy can change between any two calls.
 */
final class CachedNulls {

    private final GridMember member;
    private final String name;
    private volatile @Nullable MapFront<Object, Object> map;

    CachedNulls(GridMember member, String name) {
        this.member = member;
        this.name = name;
    }

    /** Whether nulls belong here just now, and not among the values. */
    boolean areKeptApart() {
        return member.census().definitionOf(name).store() != null;
    }

    /** A null that was cached under a longer lifetime than the one in force is dropped. */
    CompletableFuture<@Nullable Object> get(Object key) {
        AsyncMap<Object, Object> nulls = map().nonBlocking();
        CompletableFuture<@Nullable Object> found = nulls.get(key);
        Lifetime lifetime = lifetime();
        long longest = LongStream.of(lifetime.timeToLive(), lifetime.maxIdle())
                .filter(millis -> millis > 0)
                .min()
                .orElse(0);
        return found.thenCompose(value -> value == null || longest == 0
                ? found
                : nulls.timeLeft(key)
                        .thenCompose(left -> left == AsyncMap.NO_EXPIRY || left > longest
                                ? nulls.evict(key).<@Nullable Object>thenApply(evicted -> null)
                                : found));
    }

    CompletableFuture<Void> set(Object key) {
        return map().nonBlocking().set(key, NullValue.INSTANCE, lifetime());
    }

    CompletableFuture<@Nullable Object> putIfAbsent(Object key) {
        return map().nonBlocking().putIfAbsent(key, NullValue.INSTANCE, lifetime());
    }

    CompletableFuture<Boolean> evict(Object key) {
        return mayHoldAny() ? map().nonBlocking().evict(key) : CompletableFuture.completedFuture(false);
    }

    void evictAll() {
        if (mayHoldAny()) {
            map().evictAll();
        }
    }

    /** Those from before a store was removed count again if it returns. */
    private boolean mayHoldAny() {
        return map != null || areKeptApart();
    }

    private Lifetime lifetime() {
        MapDefinition inForce = member.census().definitionOf(name);
        return new Lifetime(inForce.timeToLive(), inForce.maxIdle());
    }

    private MapFront<Object, Object> map() {
        MapFront<Object, Object> opened = map;
        if (opened == null) {
            opened = member.getMap(ReservedMaps.PREFIX + "nulls." + name);
            opened.markAsCache();
            map = opened;
        }
        return opened;
    }
}
