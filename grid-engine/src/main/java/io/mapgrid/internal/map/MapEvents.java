package io.mapgrid.internal.map;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.event.MapListener;
import io.mapgrid.event.MapPartitionLostListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.query.Predicate;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** One map's listeners. */
final class MapEvents {

    UUID add(
            MapListener listener,
            @Nullable Predicate<?, ?> predicate,
            @Nullable Bytes key,
            boolean includeValue,
            boolean local) {
        throw new UnsupportedOperationException();
    }

    boolean remove(UUID id) {
        throw new UnsupportedOperationException();
    }

    UUID addPartitionLost(MapPartitionLostListener listener) {
        throw new UnsupportedOperationException();
    }

    boolean removePartitionLost(UUID id) {
        throw new UnsupportedOperationException();
    }

    /** On the caller, after a clear or an evictAll. */
    void wiped(EntryEventType how, int entries) {}

    long deliveredCount() {
        return 0;
    }

    long droppedCount() {
        return 0;
    }
}
