package io.mapgrid.internal.map;

import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Invocation;
import org.jspecify.annotations.Nullable;

/** Keeps one map within its limit on this member. */
final class MapEviction {

    private final MapContext map;

    MapEviction(MapContext map) {
        this.map = map;
    }

    /** Under the monitor: whether the write may go ahead. If not, the invocation has been answered or will be run again. */
    boolean admit(ShardOwner owner, Invocation invocation, Bytes key, Bytes value) {
        if (!hasRoom(owner, key, value)) {
            throw noRoom();
        }
        return true;
    }

    boolean hasRoom(ShardOwner owner, Bytes key, Bytes value) {
        return owner.shard.entries.hasRoomFor(key.length() + value.length());
    }

    ReachedMaxSizeException noRoom() {
        return new ReachedMaxSizeException("No native memory is left for map '" + map + "' (grid.native-memory-size)");
    }

    /** Under the monitor, after a change to the key, or with null to the whole shard. */
    void changed(ShardOwner owner, @Nullable Bytes key) {}

    /** Under the monitor: this member owns the shard from now on. */
    void gained(ShardOwner owner) {}

    void lost(ShardOwner owner) {}

    void setMaxSize(int maxSize, EvictionPolicy policy) {
        throw new UnsupportedOperationException();
    }

    boolean trySetMaxSize(int maxSize, EvictionPolicy policy) {
        throw new UnsupportedOperationException();
    }
}
