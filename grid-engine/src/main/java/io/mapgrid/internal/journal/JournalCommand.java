package io.mapgrid.internal.journal;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapWire;

/** What a reader asks of a shard's owner. */
sealed interface JournalCommand extends MapCommand.OfShard {

    static void addReaders(MapWire wire) {
        wire.addCommand(32, (map, in) -> new Locate(map));
        wire.addCommand(33, (map, in) -> new Fetch(map, Cursor.read(in), in.readInt()));
    }

    /** Starts the shard's log if it has none, so that its loss can be told. The result's value is the cursor at its end. */
    record Locate(Bytes map) implements JournalCommand {

        @Override
        public int kind() {
            return 32;
        }

        @Override
        public boolean makesShard() {
            return true;
        }

        @Override
        public void writeFields(Out out) {}
    }

    /**
     * The result is yes, with the first event's offset and then each event after its run. Or else it is {@link
     * #FELL_BEHIND} or {@link #HISTORY_LOST}.
     */
    record Fetch(Bytes map, Cursor cursor, int limit) implements JournalCommand {

        static final Result FELL_BEHIND = Result.of(2, null);

        /** Also the answer of a partition that has no shard of the map. */
        static final Result HISTORY_LOST = Result.NO;

        @Override
        public int kind() {
            return 33;
        }

        @Override
        public void writeFields(Out out) {
            cursor.writeTo(out);
            out.writeInt(limit);
        }
    }
}
