package io.mapgrid.internal.journal;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.journal.JournalGapException;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A position as users keep it: a format number, the map, a cursor for each partition and a checksum, in Base64. */
final class Positions {

    private static final int FORMAT = 1;

    private Positions() {}

    static String encode(ShardedMap map, List<Cursor> cursors) {
        Bytes body = new Out(10 * cursors.size() + 16)
                .writeInt(map.id().hashCode())
                .writeList(cursors, Cursor::writeTo)
                .toBytes();
        return Base64.getUrlEncoder()
                .withoutPadding()
                .encodeToString(new Out(body.length() + 16)
                        .writeByte(FORMAT)
                        .writeBytes(body)
                        .writeInt(body.hashCode())
                        .toBytes()
                        .toArray());
    }

    static List<Cursor> decode(ShardedMap map, String position) {
        In body = bodyOf(Objects.requireNonNull(position, "position"));
        if (body == null) {
            throw new IllegalArgumentException("A text of " + position.length()
                    + " characters is no position in the journal of map '" + map + "'. If it was stored, it may have"
                    + " been cut short");
        }
        if (body.readInt() != map.id().hashCode()) {
            throw new IllegalArgumentException("The position is in another journal than that of map '" + map + "'");
        }
        List<Cursor> cursors = body.readList(Cursor::read);
        if (cursors.size() != map.partitions().length) {
            throw new JournalGapException(
                    JournalGapException.Reason.HISTORY_LOST,
                    "The position in the journal of map '" + map + "' is from a cluster with another"
                            + " grid.partition-count");
        }
        return cursors;
    }

    private static @Nullable In bodyOf(String position) {
        try {
            In in = new In(Bytes.of(Base64.getUrlDecoder().decode(position)));
            int format = in.readByte();
            Bytes body = in.readBytes();
            return format == FORMAT && in.readInt() == body.hashCode() && !in.hasMore() ? new In(body) : null;
        } catch (IllegalArgumentException | In.MalformedException e) {
            return null;
        }
    }
}
