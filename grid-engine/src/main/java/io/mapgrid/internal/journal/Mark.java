package io.mapgrid.internal.journal;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.shard.MapChange;
import java.util.List;

/**
 * What one change adds to its shard's log. The event of a write lacks the key and the value, which the write has.
 *
 * @param after where the owner's log ended; its run is 0 if there was no log
 * @param run the owner's
 * @param skipped how many events there were in place of {@code events}, if too many to keep
 */
record Mark(Cursor after, long run, int skipped, List<Event> events) {

    /** For a change that is no event, such as a new lifetime. */
    static final Bytes NO_EVENT = Bytes.EMPTY;

    long end() {
        return after.offset() + skipped + events.size();
    }

    Mark of(MapChange.Written change) {
        return new Mark(after, run, skipped, List.of(events.get(0).of(change)));
    }

    Bytes toBytes() {
        Out out = new Out();
        after.writeTo(out);
        return out.writeLong(run)
                .writeInt(skipped)
                .writeList(events, (event, to) -> event.writeTo(to, event.time()))
                .toBytes();
    }

    static Mark read(Bytes bytes, long now) {
        In in = new In(bytes);
        return new Mark(Cursor.read(in), in.readLong(), in.readInt(), in.readList(from -> Event.read(from, now)));
    }
}
