package io.mapgrid.internal.partition;

import io.mapgrid.config.MapConfig;
import io.mapgrid.config.ProtectOn;
import io.mapgrid.config.SplitBrainConfig;

/**
 * A set of partitions whose maps all keep the same copies. Giving each such kind of map its own partitions means that
 * every copy of a partition holds the same sequence of changes, and that a split can freeze the guarded maps while the
 * others carry on.
 *
 * @param guarded whether only the side of a split that has the majority may change it
 */
public record Lane(int syncBackups, int asyncBackups, boolean guarded) {

    static final int MAX_ID = 127;

    /** That of named locks, with more backups than a map may have. Any majority of up to 15 members has a copy. */
    public static final Lane LOCKS = new Lane(7, 0, true);

    public static Lane of(MapConfig map) {
        SplitBrainConfig rule = map.splitBrain();
        return of(
                map.backupCount(),
                map.asyncBackupCount(),
                rule.protectOn() == ProtectOn.READ ? 0 : rule.minimumClusterSize());
    }

    /** @param writeQuorum how many members a write needs in reach */
    public static Lane of(int syncBackups, int asyncBackups, int writeQuorum) {
        // Any copy of a guarded lane may be the one that the majority has, so none may lag.
        return writeQuorum > 1
                ? new Lane(syncBackups + asyncBackups, 0, true)
                : new Lane(syncBackups, asyncBackups, false);
    }

    public static Lane withId(int id) {
        return new Lane(id >> 3 & 7, id & 7, (id & 64) != 0);
    }

    static Lane ofPartition(int partitionId) {
        return withId(partitionId & MAX_ID);
    }

    public int id() {
        return (guarded ? 64 : 0) | syncBackups << 3 | asyncBackups;
    }

    boolean isOfLocks() {
        return syncBackups == LOCKS.syncBackups;
    }

    public int copies() {
        return 1 + syncBackups + asyncBackups;
    }

    int partitionId(int index) {
        return index << 7 | id();
    }

    static int indexOf(int partitionId) {
        return partitionId >>> 7;
    }

    @Override
    public String toString() {
        return "backup-count " + syncBackups + ", async-backup-count " + asyncBackups + " and " + (guarded ? "" : "no ")
                + "split-brain protection";
    }
}
