package io.mapgrid.internal.persistence;

import org.jspecify.annotations.Nullable;

/** A change that the store has not confirmed. Guarded by its partition's monitor; times are this member's. */
public final class PendingWrite {

    Row row;

    /** The sequence number of the change that {@link #row} is the result of. */
    long version;

    /** That of the oldest unconfirmed change that has been coalesced into it. */
    long firstVersion;

    long queuedAt;

    /** The same key's next change, when changes are not coalesced. */
    @Nullable
    PendingWrite next;

    // The rest concerns only the owner.
    long dueAt;
    boolean inFlight;
    int refusals;
    boolean failedSinceFlush;

    PendingWrite(Row row, long version, long queuedAt, long dueAt) {
        this.row = row;
        this.version = version;
        this.firstVersion = version;
        this.queuedAt = queuedAt;
        this.dueAt = dueAt;
    }

    public Row row() {
        return row;
    }

    public long version() {
        return version;
    }

    public long firstVersion() {
        return firstVersion;
    }

    public long queuedAt() {
        return queuedAt;
    }
}
