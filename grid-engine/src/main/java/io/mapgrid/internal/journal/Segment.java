package io.mapgrid.internal.journal;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.shard.MapChange;
import java.util.List;

/**
 * A stretch of a shard's log, for a copy that is being filled. One without events starts a log.
 *
 * @param end the offset at which the whole log ends
 * @param start the offset of the first of these events
 * @param events one after the other, with their ages
 */
record Segment(Bytes map, List<EventLog.Run> runs, long end, long start, Bytes events) implements MapChange {

    static final int KIND = 16;

    @Override
    public int kind() {
        return KIND;
    }

    @Override
    public int size() {
        return 64 + 16 * runs.size() + events.length();
    }

    @Override
    public void writeFields(Out out) {
        out.writeList(runs, (run, to) -> to.writeLong(run.id()).writeLong(run.start()))
                .writeLong(end)
                .writeLong(start)
                .writeBytes(events);
    }

    static Segment read(Bytes map, In in) {
        return new Segment(
                map,
                in.readList(from -> new EventLog.Run(from.readLong(), from.readLong())),
                in.readLong(),
                in.readLong(),
                in.readBytes());
    }
}
