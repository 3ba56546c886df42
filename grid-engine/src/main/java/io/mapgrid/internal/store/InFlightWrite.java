package io.mapgrid.internal.store;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** One pending write while the writer has it. */
final class InFlightWrite {

    enum Fate {
        /** Not given to the store, through no fault of the store's. */
        UNTRIED,
        STORED,
        /** In the store that is in force, but not in one that it was accepted for, which no member has now. */
        STRANDED,
        /** The store threw when given this row alone. */
        REFUSED,
        /** Put back because the store seems to be down. */
        POSTPONED
    }

    final Backlog backlog;
    final PendingWrite write;
    final Row row;
    final long version;
    final long queuedAt;
    final int refusals;
    final List<Long> stores;
    final long strandedAt;
    Fate fate = Fate.UNTRIED;

    /** What the store said, if it has {@linkplain Fate#REFUSED refused} the row. */
    @Nullable
    String refusal;

    /** Whether the store has been given the row, whatever came of it. */
    boolean offered;

    /** Under the partition's monitor. */
    InFlightWrite(Backlog backlog, PendingWrite write) {
        this.backlog = backlog;
        this.write = write;
        this.row = write.row;
        this.version = write.version;
        this.queuedAt = write.queuedAt;
        this.refusals = write.refusals;
        this.stores = write.stores;
        this.strandedAt = write.strandedAt;
    }
}
