package io.mapgrid.internal.partition;

import io.mapgrid.GridException;
import java.util.HashSet;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A command on its way to a partition's owner, until it has a result. It may complete on a thread of the transport
 * and under a partition's monitor, so what depends on it must be trivial or move to another thread.
 */
public final class Call extends CompletableFuture<Result> {

    /** Patience without end. */
    public static final long FOR_EVER = Long.MAX_VALUE;

    /** Changes, under this call's monitor, when its map moves to another lane. */
    volatile Partition partition;

    final Command command;
    final int permits;
    final @Nullable Trace trace;
    int slot;
    long number;

    // Its neighbours among the calls in flight, by number. Guarded by the monitor of Calls.
    @Nullable
    Call older;

    @Nullable
    Call newer;

    // Guarded by the monitor of Calls, and set only if failing the call took more memory than there was.
    @Nullable
    GridException failure;

    @Nullable
    Call nextUntold;

    /** Where its last request ends in the stream to the owner. */
    volatile long queuedUpTo;

    // The rest is guarded by this call's monitor.
    long patientUntil;
    long deadline;
    long sendAt;
    long sentEpoch = -1;

    /** That of the earliest request that may have been run. */
    long firstEpoch;

    int sends;
    int rejections;

    /** Whether a request of an earlier epoch went unanswered, so that no refusal proves the call had no effect. */
    boolean inDoubt;

    /** Once it has changed lanes: the one member whose reply counts, as epochs of two partitions do not compare. */
    @Nullable
    UUID answerer;

    boolean changedLanes;

    /** Whether its caller's thread waits for it, and whether {@link Batching} has been told that the thread is being woken. */
    volatile boolean awaited;

    boolean waking;

    private long ackedEpoch;
    private @Nullable Set<UUID> ackedBy;

    Call(Partition partition, Command command, int permits, @Nullable Trace trace) {
        this.trace = trace;
        this.partition = partition;
        this.command = command;
        this.permits = permits;
    }

    /** Counts a backup's acknowledgement, and says whether it was the last one needed. */
    synchronized boolean acknowledge(UUID backup, long epoch, int needed) {
        if (ackedBy == null || epoch > ackedEpoch) {
            ackedBy = new HashSet<>();
            ackedEpoch = epoch;
        }
        return epoch == ackedEpoch && ackedBy.add(backup) && ackedBy.size() >= needed;
    }

    /** Under the monitor: from now on it is sent to another epoch, or another partition. */
    void startOver(long epoch) {
        inDoubt |= sends > rejections;
        sentEpoch = epoch;
        sends = 0;
        rejections = 0;
    }

    synchronized boolean mayHaveRun() {
        return command.writes() && (inDoubt || sends > rejections);
    }
}
