package io.mapgrid.internal.partition;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One unbroken period in which this member owns a partition. But for {@link #resume}, its methods are called under the
 * partition's monitor, from within a method of {@link Content} or a task that the ownership runs.
 */
public interface Ownership {

    /** The sequence number of the latest change. */
    long sequence();

    /** Applies and replicates a change, and returns its sequence number. */
    long append(Change change, @Nullable Outcome outcome);

    /** Whether the synchronous backups have every change up to this one. */
    boolean isCommitted(long sequence);

    /** Runs the task, in sequence order and perhaps at once, when the change is committed; never if ownership ends. */
    void afterCommit(long sequence, Runnable task);

    /** As {@link #afterCommit}, for a task that sends notices: they arrive before any that the next owner sends. */
    void announce(long sequence, Runnable task);

    /**
     * From any thread: runs {@code task} under the monitor as soon as the partition may run, or {@code ended} if
     * ownership ends first. Outside the monitor, follow it with {@link Node#flush()}.
     */
    void resume(Runnable task, Runnable ended);

    /** Whether a hand-over is waiting, so that no background work should start. */
    boolean isLeaving();

    /** Whether the partition has all its copies, where the table wants them. */
    boolean isSettled();

    /** Asks for a {@link Content#tick} no later than this. */
    void wakeAt(long time);

    /** The results of the calls to this partition that their callers may still ask for again. */
    List<Outcome> recentOutcomes();
}
