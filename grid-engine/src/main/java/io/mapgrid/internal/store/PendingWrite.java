package io.mapgrid.internal.store;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A change that the store has not confirmed. Guarded by its partition's monitor; times are this member's. */
public final class PendingWrite {

    Row row;

    /** The sequence number of the change that {@link #row} is the result of. */
    long version;

    /** That of the oldest unconfirmed change that has been coalesced into it. */
    long firstVersion;

    long queuedAt;

    /** The ids of the stores that the map had when it was accepted. */
    List<Long> stores;

    /** The same key's next change, when changes are not coalesced. */
    @Nullable
    PendingWrite next;

    // The rest concerns only the owner.
    long dueAt;
    boolean inFlight;

    /** Whether a term has begun since its flight did, so that the flight may be for other stores than are there now. */
    boolean overtaken;

    int refusals;
    boolean failedSinceFlush;

    /** What the store said to this very version, if it has refused it. */
    @Nullable
    String refusal;

    /** When it became {@link InFlightWrite.Fate#STRANDED}, or 0. */
    long strandedAt;

    PendingWrite(Row row, long version, long queuedAt, List<Long> stores) {
        this.row = row;
        this.version = version;
        this.firstVersion = version;
        this.queuedAt = queuedAt;
        this.stores = stores;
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

    public List<Long> stores() {
        return stores;
    }
}
