package io.mapgrid.internal.journal;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.HashMap;
import java.util.Map;

/**
 * Asks a member which of its partitions have events after these cursors. The answer is pairs of an index and a count.
 *
 * @param cursors by the partition's index
 * @param waits whether an empty answer is to be held back until the map changes there, or for about a second
 */
record BacklogQuery(Bytes map, Map<Integer, Cursor> cursors, boolean waits) {

    static final String TOPIC = "journal-backlog";

    Bytes toBytes() {
        return new Out(16 * cursors.size() + 64)
                .writeBytes(map)
                .writeList(cursors.entrySet(), (entry, to) -> entry.getValue().writeTo(to.writeInt(entry.getKey())))
                .writeBoolean(waits)
                .toBytes();
    }

    static BacklogQuery read(In in) {
        Bytes map = in.readBytes();
        Map<Integer, Cursor> cursors = new HashMap<>();
        for (int left = in.readInt(); left > 0; left--) {
            cursors.put(in.readInt(), Cursor.read(in));
        }
        return new BacklogQuery(map, cursors, in.readBoolean());
    }
}
