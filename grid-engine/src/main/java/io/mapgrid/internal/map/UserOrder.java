package io.mapgrid.internal.map;

import io.mapgrid.EntryView;
import io.mapgrid.MapEvictionPolicyComparator;
import io.mapgrid.internal.storage.Entry;
import java.util.Comparator;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A map's {@code eviction.comparator}, made safe to rely on: where it fails, the least recently used entry goes. */
final class UserOrder implements Comparator<Entry> {

    private static final Logger log = LoggerFactory.getLogger(UserOrder.class);

    private final MapContext map;
    private final Comparator<EntryView<Object, Object>> comparator;
    private final AtomicLong failures = new AtomicLong();

    private UserOrder(MapContext map, Comparator<EntryView<Object, Object>> comparator) {
        this.map = map;
        this.comparator = comparator;
    }

    @SuppressWarnings("unchecked") // The map's types are the user's word.
    static @Nullable UserOrder of(MapContext map) {
        MapEvictionPolicyComparator<?, ?> comparator = map.config().eviction().comparator();
        return comparator == null ? null : new UserOrder(map, (MapEvictionPolicyComparator<Object, Object>) comparator);
    }

    @Override
    public int compare(Entry one, Entry other) {
        try {
            return comparator.compare(map.viewOf(one), map.viewOf(other));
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
