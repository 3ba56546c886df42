package io.mapgrid.internal.map;

import io.mapgrid.NearCacheStats;
import io.mapgrid.internal.codec.Bytes;
import org.jspecify.annotations.Nullable;

/** One map's near cache on this member, if it has one. */
final class NearCaching {

    /** A write of this member's has ended, one way or another, and its caller has not been told yet. */
    void written(Bytes key) {}

    void writtenAll() {}

    @Nullable
    NearCacheStats stats() {
        return null;
    }
}
