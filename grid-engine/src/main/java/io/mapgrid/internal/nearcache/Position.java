package io.mapgrid.internal.nearcache;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;

/**
 * How far one map in one partition has changed.
 *
 * @param epoch the partition's epoch, which has one owner
 * @param changes that owner's count, which rises by one for each changed key and by more for anything else
 */
record Position(long epoch, long changes) {

    static Position read(In in) {
        return new Position(in.readLong(), in.readLong());
    }

    Out writeTo(Out out) {
        return out.writeLong(epoch).writeLong(changes);
    }
}
