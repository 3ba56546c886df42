package io.mapgrid.internal.partition;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** This member's copy of a partition, as owner or backup. Guarded by the partition's monitor. */
final class Copy {

    /**
     * A restored copy skips so many sequence numbers. They may have gone to changes that a power cut took from the log, and so
     * have been given out as fencing tokens.
     */
    static final long RESTART_GAP = 1 << 24;

    final Content content;

    /** The changes that some other copy may still lack, so that a new owner can bring it level. */
    ArrayDeque<LogEntry> log = new ArrayDeque<>(2);

    History history;
    long sequence;

    /** The latest term in which this was one of the partition's complete copies; 0 while it is being filled. */
    long term;

    /** Which fill and how many of its chunks have arrived in this epoch; see {@link Follower#mark}. */
    long mark;

    /** Whether it was read from disk and has not run since, so that it lacks the locks and results that the others have. */
    boolean restored;

    private final Partition partition;
    private final Results results;

    /** Null unless the log has been told that it diverged. */
    private @Nullable Runnable merged;

    /** The latest change, if an error broke it off. Until it has been applied again, the copy is not to be trusted. */
    private @Nullable LogEntry unfinished;

    Copy(Partition partition, Content content, Results results, History history, long sequence) {
        this.partition = partition;
        this.content = content;
        this.results = results;
        this.history = history;
        this.sequence = sequence;
    }

    boolean isComplete() {
        return term != 0;
    }

    CopyPosition position() {
        return new CopyPosition(term, history, sequence);
    }

    /** See {@link CopyLog#diverged}. The log is told once, however often an error breaks off what follows. */
    Runnable setAside(long fork) {
        if (merged == null) {
            merged = partition.log().diverged(partition, fork);
        }
        return merged;
    }

    /** It is one of the partition's complete copies in that term. */
    void completeIn(long number) {
        long next = restored ? sequence + RESTART_GAP : sequence;
        partition.log().advanced(partition, new CopyPosition(number, history, next));
        term = number;
        sequence = next;
        restored = false;
    }

    /** @param logged whether another copy may come to need the change */
    void apply(LogEntry entry, boolean logged) {
        if (unfinished != null) {
            throw new InternalError("An earlier change to this copy was broken off");
        }
        unfinished = entry;
        try {
            applyAgain(entry);
        } catch (RuntimeException e) {
            // It would fail on every attempt, and on every copy.
            finish(entry, logged);
            throw e;
        }
        finish(entry, logged);
    }

    private void applyAgain(LogEntry entry) {
        if (partition.isDurable()) {
            partition
                    .log()
                    .changed(
                            partition,
                            content,
                            entry.epoch(),
                            entry.sequence(),
                            entry.change(),
                            history.last().epoch() != entry.epoch());
        }
        sequence = entry.sequence();
        history = history.with(entry.epoch(), sequence);
        if (entry.outcome() != null) {
            results.record(entry.outcome(), this, true);
        }
        content.apply(entry.change(), sequence);
    }

    private void finish(LogEntry entry, boolean logged) {
        if (logged) {
            log.add(entry);
        }
        unfinished = null;
    }

    /** Finishes the change that an error broke off, if there is one. */
    void repair() {
        LogEntry entry = unfinished;
        if (entry != null) {
            applyAgain(entry);
            // A deque that failed to grow has lost track of what it holds.
            LogEntry last = log.isEmpty() ? null : log.getLast();
            if (last == null || last.sequence() != sequence - 1) {
                log = new ArrayDeque<>(2);
            }
            finish(entry, true);
        }
    }

    void forgetUpTo(long stable) {
        while (!log.isEmpty() && log.getFirst().sequence() <= stable) {
            log.removeFirst();
        }
    }

    /** A copy at this sequence number or beyond can be brought level from the log. */
    long logStart() {
        return sequence - log.size();
    }
}
