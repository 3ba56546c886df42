package io.mapgrid.internal.journal;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;

/**
 * A place in one shard's log.
 *
 * @param run the one that wrote up to here
 * @param offset that of the next event
 * @param rewinds whether reading is to start with the earlier events that are still kept
 */
record Cursor(long run, long offset, boolean rewinds) {

    void writeTo(Out out) {
        out.writeLong(run).writeLong(rewinds ? ~offset : offset);
    }

    static Cursor read(In in) {
        long run = in.readLong();
        long offset = in.readLong();
        return new Cursor(run, offset < 0 ? ~offset : offset, offset < 0);
    }
}
