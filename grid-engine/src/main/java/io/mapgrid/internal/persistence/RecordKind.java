package io.mapgrid.internal.persistence;

import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Partition;

/** What a record of the log says. On disk by position: add only at the end. Each begins with its kind and its wall time. */
enum RecordKind {
    /** A partition and a position: an empty copy. */
    BEGAN,
    /** A partition and a position. */
    ADVANCED,
    /** A partition, an epoch, a sequence number and, unless it is left out, the change. */
    CHANGED,
    /** A partition, a sequence number and the changes of a migration's chunk. */
    FILLED,
    /** A partition. */
    DROPPED,
    /** A partition, an id for the copy and its fork. */
    DIVERGED,
    /** The id of a diverged copy. */
    MERGED,
    /** A term. */
    TERM_INSTALLED,
    /** As {@link #BEGAN}, from a checkpoint. It and its pieces are skipped if earlier records have given the copy. */
    IMAGE,
    /** As {@link #FILLED}. */
    IMAGE_PIECE;

    Out begin(Out out, Clock clock) {
        return out.writeEnum(this).writeLong(clock.wallTime());
    }

    Out begin(Out out, Clock clock, Partition partition) {
        return begin(out, clock).writeInt(partition.id());
    }
}
