package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The pending writes of a map in a partition that this member owns, as the writer sees them. */
public interface Backlog {

    /** A key, and the version of it that the store has. */
    record Confirmation(Bytes key, long version) {}

    /** Under the partition's monitor. */
    PendingWrites pending();

    /** Under the monitor: completes, with false if ownership ends first, once the backups have every change so far. */
    CompletableFuture<Boolean> committed();

    /** Whether a store call may start: this member still owns the partition, under a lease if the map needs one. */
    boolean mayCallStore();

    /** Whether the partition waits for its store calls to end, so that it can be handed over. Takes the monitor. */
    boolean isLeaving();

    /** Runs {@code task} under the monitor if this member still owns the partition, and otherwise {@code ended}. */
    void resume(Runnable task, Runnable ended);

    /** Under the monitor: tells every copy what the store has. */
    void confirm(List<Confirmation> stored);

    /** Under the monitor, after any {@link #confirm}: a store call for the key has ended, one way or another. */
    void landed(Bytes key);

    /** This member wrote the key after it had lost the partition, perhaps over something newer. */
    void wroteLate(Bytes key);
}
