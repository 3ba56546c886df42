package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.store.EntryLoader;
import org.jspecify.annotations.Nullable;

/**
 * A key's state on its way to or from the store.
 *
 * @param value null for a row to delete, or one that could not be read
 * @param expiresAt wall time, or {@link #NEVER}
 */
public record Row(Bytes key, @Nullable Bytes value, long expiresAt) {

    public static final long NEVER = EntryLoader.MetadataAwareValue.NO_TIME_SET;

    /** With no monitor held: a row that was loaded, as the map is to hold it. */
    Row compressedFor(ShardedMap map) {
        return value == null ? this : new Row(key, map.compress(value), expiresAt);
    }

    void writeTo(Out out) {
        out.writeBytes(key).writeBytes(value).writeLong(expiresAt);
    }

    static Row read(In in) {
        return new Row(in.readBytes(), in.readNullableBytes(), in.readLong());
    }
}
