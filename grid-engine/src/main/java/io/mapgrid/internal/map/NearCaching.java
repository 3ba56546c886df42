package io.mapgrid.internal.map;

import io.mapgrid.NearCacheStats;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.map.MapCommand.Get;
import io.mapgrid.internal.nearcache.Invalidations;
import io.mapgrid.internal.nearcache.NearCache;
import io.mapgrid.internal.nearcache.Subscriptions;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.storage.Entry;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Attaches one map to near caches: this member's own, if it has one, and those of the members that read from it. */
final class NearCaching {

    /** The number of a result that may be kept in a near cache. Any other result has a plain value. */
    static final long COPYABLE = 2;

    private final MapContext map;
    private final Invalidations invalidations;
    private final Subscriptions subscriptions;
    private volatile @Nullable NearCache cache;

    NearCaching(MapContext map, Invalidations invalidations, Subscriptions subscriptions) {
        this.map = map;
        this.invalidations = invalidations;
        this.subscriptions = subscriptions;
    }

    /** Reads through this member's near cache, or null if the map has none. */
    <K, V> @Nullable NearReading<K, V> reading() {
        NearCacheConfig config = map.config().nearCache();
        if (config == null) {
            return null;
        }
        NearCache opened = subscriptions.open(map.name(), config, map::partitions, this::reportHit);
        cache = opened;
        return new NearReading<>(map, opened, config.invalidateOnChange() ? Get.Want.WATCHED_COPY : Get.Want.COPY);
    }

    private void reportHit(Bytes key) {
        map.node()
                .calls()
                .start(map.partitionOf(key), new Get(map.id(), key, Get.Want.TOUCH, false), 0, Admission.ALWAYS);
    }

    /** Under the monitor: the answer to a near cache that has read this entry. */
    Result answer(ShardOwner owner, Get get, UUID reader, Entry entry, long now) {
        // Only a lock keeps an expired entry. And while the map changes lanes, no one owner counts a partition's
        // changes.
        if (now >= entry.expiresAt() || map.placement().location().isMoving()) {
            return Result.of(1, entry.value());
        }
        UUID subscriber = get.want() == Get.Want.WATCHED_COPY ? reader : null;
        return Result.of(
                COPYABLE, invalidations.answerFetch(map.name(), owner.shard.partition, entry, subscriber, now));
    }

    /** Under the monitor, after a change to the key, or with null to the whole shard. */
    void changed(ShardOwner owner, @Nullable Bytes key) {
        invalidations.changed(map.name(), owner.shard.partition, key);
    }

    /** A write of this member's has ended, one way or another, and its caller has not been told yet. */
    void written(Bytes key) {
        NearCache current = cache;
        if (current != null) {
            current.invalidate(key);
        }
    }

    void writtenAll() {
        NearCache current = cache;
        if (current != null) {
            current.invalidateAll();
        }
    }

    @Nullable
    NearCacheStats stats() {
        NearCache current = cache;
        return current == null ? null : current.stats();
    }
}
