package io.mapgrid.internal.merge;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.shard.MapCommand.Keyed;
import io.mapgrid.internal.shard.WireEntry;
import org.jspecify.annotations.Nullable;

/**
 * Offers what the losing side of a split made of a key.
 *
 * @param image null for a removal
 * @param dirty whether the store has yet to get it
 * @param fork the last sequence number that both sides share, or {@link #OTHER_LANE}
 */
record Merge(Bytes map, Bytes key, @Nullable WireEntry image, boolean dirty, long fork) implements Keyed {

    /** The offer comes from a lane that the map has left, whose sequence numbers mean nothing in this one. */
    static final long OTHER_LANE = -1;

    @Override
    public int kind() {
        return 7;
    }

    @Override
    public int size() {
        return 64 + key.length() + (image == null ? 0 : image.value().length());
    }

    @Override
    public void writeFields(Out out) {
        WireEntry.writeNullable(image, out);
        out.writeBoolean(dirty).writeLong(fork);
    }

    static Merge read(Bytes map, In in) {
        return new Merge(map, in.readBytes(), WireEntry.readNullable(in), in.readBoolean(), in.readLong());
    }
}
