package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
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

    void writeTo(Out out) {
        out.writeBytes(key).writeBytes(value).writeLong(expiresAt);
    }

    static Row read(In in) {
        return new Row(in.readBytes(), in.readNullableBytes(), in.readLong());
    }
}
