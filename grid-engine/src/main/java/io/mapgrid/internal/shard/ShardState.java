package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Change;
import java.util.List;
import java.util.Set;

/** What a feature keeps of one shard, on an owner or a backup. It goes with the shard. Under the partition's monitor. */
public interface ShardState {

    default void entryChanged(Bytes key) {}

    /** Any entry may have changed. */
    default void entriesReplaced() {}

    /** Whether it may have to remove entries before anybody reads them, so that a read must be a command. */
    default boolean isDue(long now) {
        return false;
    }

    /** The keys for which it has something that every copy must have. */
    default Set<Bytes> replicatedKeys() {
        return Set.of();
    }

    /** Adds the changes that give a new copy what it has for the key. */
    default void addChangesOf(Bytes key, List<Change> into) {}

    /** Whether dropping the shard would lose something of it. */
    default boolean holdsData() {
        return false;
    }

    default void ownerStarted(ShardOwner owner) {}

    /** On the owner, at its first tick in a term. */
    default void termStarted(long now) {}

    /** @param partitionStays whether this member still owns the partition, so that what waits must be sent away */
    default void ownerEnded(boolean partitionStays) {}

    /** See {@link Content#isBusyInBackground}. */
    default boolean isBusyInBackground() {
        return false;
    }

    /** Whether it has been waiting for a worker for longer than {@link Shard#STUCK_NANOS}. */
    default boolean isStuck() {
        return false;
    }

    /** Whether it waits for a worker, whose answer must come back to this owner. */
    default boolean hasCallsInFlight() {
        return false;
    }

    default void addMetrics(MetricSink sink, long now) {}

    default void release() {}
}
