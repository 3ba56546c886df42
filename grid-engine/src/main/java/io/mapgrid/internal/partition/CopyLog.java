package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Where a member records what happens to its copies of durable partitions. No method but {@link #close} blocks. Those that
 * name a partition are called under its monitor, before the copy changes, and {@link Node#flush()} follows them.
 */
public interface CopyLog {
    /** Of a member without a directory, and of every lane that is not durable. */
    CopyLog NONE = new CopyLog() {};

    /** The identity of this member's directory, or null if it has none. */
    default @Nullable UUID directory() {
        return null;
    }

    /** An empty copy takes the place of any other. */
    default void began(Partition partition, CopyPosition position) {}

    /** The copy is complete in another term. Whatever is {@linkplain #defer deferred} next waits for a sync. */
    default void advanced(Partition partition, CopyPosition position) {}

    /** After an error it may be told of the same change again. */
    default void changed(
            Partition partition, Content content, long epoch, long sequence, Change change, boolean newEpoch) {}

    default void filled(Partition partition, Content content, long sequence, List<Change> chunk) {}

    default void dropped(Partition partition) {}

    /** The copy is set aside, until the task that is returned says that it has been merged. */
    default Runnable diverged(Partition partition, long fork) {
        return () -> {};
    }

    /**
     * Has the task run, on another thread and after those deferred before it, once the log has all that it was told so far.
     * False if it has that already: then the caller is to run the task.
     */
    default boolean defer(Runnable task) {
        return false;
    }

    /**
     * On the control thread: what this member knows of its cluster is to be saved, before anything that the log is told later.
     *
     * @param quorum whether durable lanes may run in the term
     */
    default void clusterChanged(long term, boolean quorum, Bytes knowledge) {}

    /** The log has been told of all that a term with a quorum did to the copies at its start. */
    default void termInstalled(long term) {}

    /** Whether so much waits for the disk that writes should be put off. */
    default boolean isBehind() {
        return false;
    }

    /** Why the log cannot do its work just now, if it cannot. Takes no lock. */
    default @Nullable String problem() {
        return null;
    }

    /** Writes what is left. From then on it records nothing, and runs no task. */
    default void close() {}
}
