package io.mapgrid.internal.partition;

import java.util.ArrayDeque;

/** This member's copy of a partition, as owner or backup. Guarded by the partition's monitor. */
final class Copy {

    final Content content;

    /** The changes that some other copy may still lack, so that a new owner can bring it level. */
    final ArrayDeque<LogEntry> log = new ArrayDeque<>(2);

    History history;
    long sequence;

    /** The latest term in which this was one of the partition's complete copies; 0 while it is being filled. */
    long term;

    /** Which fill and how many of its chunks have arrived in this epoch; see {@link Follower#mark}. */
    long mark;

    private final Results results;

    Copy(Content content, Results results, History history, long sequence) {
        this.content = content;
        this.results = results;
        this.history = history;
        this.sequence = sequence;
    }

    boolean isComplete() {
        return term != 0;
    }

    void apply(LogEntry entry) {
        sequence = entry.sequence();
        history = history.with(entry.epoch(), sequence);
        if (entry.outcome() != null) {
            results.record(entry.outcome(), this, true);
        }
        content.apply(entry.change(), sequence);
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
