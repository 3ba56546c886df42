package io.mapgrid.internal.partition;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one copy of a partition holds. Every method is called under the partition's monitor and must not block. */
public interface Content {

    /** Cuts a copy into pieces while it keeps changing. Each piece is true at the moment it is cut. */
    interface Snapshot {

        /** Adds about {@code bytes} of changes that rebuild the copy, and says whether more is left. */
        boolean next(int bytes, List<Change> into);
    }

    /** On the owner: answers the invocation, now or later. */
    void execute(Invocation invocation);

    /** Where there is no quorum: the answer to a read that is allowed to be stale, or null to refuse it. */
    @Nullable
    Result readStale(Command command);

    /** On every copy. If an {@link Error} breaks it off, it is called again with the same change. */
    void apply(Change change, long sequence);

    Snapshot snapshot();

    /** This member owns the partition from now on, or still does in a new term. */
    void lead(Ownership ownership);

    /** This member no longer owns the partition. Waiting invocations are forgotten: their callers send them again. */
    void follow();

    /** On the owner: does what is due, and returns when to be called next. */
    long tick(long now);

    /** Whether work is running that no caller waits for, or that hangs. A hand-over lets it end before holding up any call. */
    boolean isBusyInBackground();

    /** Whether nothing is running that a new owner could run beside. */
    boolean isQuiet();

    /** Whether dropping it would lose nothing. */
    boolean isEmpty();

    /** Frees what the copy holds. */
    void release();
}
