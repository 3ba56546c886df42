package io.mapgrid.internal.eviction;

import io.mapgrid.EntryView;
import io.mapgrid.MapEvictionPolicyComparator;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.shard.EntrySnapshot;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.storage.Entry;
import java.util.Comparator;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A map's {@code eviction.comparator}, made safe to rely on: where it fails, the least recently used entry goes. */
final class UserComparator implements Comparator<Entry> {

    private static final Logger log = LoggerFactory.getLogger(UserComparator.class);

    private final ShardedMap map;
    private final Codec codec;
    private final Comparator<EntryView<Object, Object>> comparator;
    private final AtomicLong failures = new AtomicLong();

    private UserComparator(ShardedMap map, Comparator<EntryView<Object, Object>> comparator, Codec codec) {
        this.codec = codec;

        this.map = map;
        this.comparator = comparator;
    }

    @SuppressWarnings("unchecked") // The map's types are the user's word.
    static @Nullable UserComparator of(ShardedMap map, Codec codec) {
        MapEvictionPolicyComparator<?, ?> comparator = map.config().eviction().comparator();
        return comparator == null
                ? null
                : new UserComparator(map, (MapEvictionPolicyComparator<Object, Object>) comparator, codec);
    }

    @Override
    public int compare(Entry one, Entry other) {
        try {
            return comparator.compare(
                    EntrySnapshot.of(one, codec, map.clock()), EntrySnapshot.of(other, codec, map.clock()));
        } catch (RuntimeException | LinkageError | AssertionError e) {
            long count = failures.incrementAndGet();
            if (Long.bitCount(count) == 1 && Long.numberOfTrailingZeros(count) % 8 == 0) {
                log.warn(
                        "The eviction comparator of map '{}' has failed {} time(s); the older entry goes",
                        map,
                        count,
                        e);
            }
            return Long.compare(one.accessedAt(), other.accessedAt());
        }
    }
}
