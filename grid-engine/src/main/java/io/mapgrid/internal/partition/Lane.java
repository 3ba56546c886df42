package io.mapgrid.internal.partition;

import io.mapgrid.config.MapConfig;
import io.mapgrid.config.ProtectOn;
import io.mapgrid.config.SplitBrainConfig;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A set of partitions whose maps all keep the same copies. Giving each such kind of map its own partitions means that
 * every copy of a partition holds the same sequence of changes, and that a split can freeze the guarded maps while the
 * others carry on.
 *
 * @param guarded whether only the side of a split that has the majority may change it
 */
public record Lane(int syncBackups, int asyncBackups, boolean guarded, Durability durability) {

    static final int MAX_ID = 127;

    /** That of named locks, with more backups than a map may have. Any majority of up to 15 members has a copy. */
    public static final Lane LOCKS = new Lane(7, 0, true);

    private static final int MOST_BACKUPS = 6;

    /** The numbers that spell out a lane in memory, and those left over. Lanes on disk have the latter, in the same order. */
    private static final int[] IN_MEMORY =
            IntStream.rangeClosed(0, MAX_ID).filter(Lane::spellsALane).toArray();

    private static final int[] ON_DISK =
            IntStream.rangeClosed(0, MAX_ID).filter(id -> !spellsALane(id)).toArray();

    public Lane(int syncBackups, int asyncBackups, boolean guarded) {
        this(syncBackups, asyncBackups, guarded, Durability.NONE);
    }

    private static boolean spellsALane(int id) {
        return (id >> 3 & 7) + (id & 7) <= MOST_BACKUPS && ((id & 64) == 0 || (id & 7) == 0);
    }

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
        int place = Arrays.binarySearch(ON_DISK, id);
        return place >= 0 && place < 2 * IN_MEMORY.length
                ? withId(IN_MEMORY[place % IN_MEMORY.length])
                        .with(place < IN_MEMORY.length ? Durability.PENDING_WRITES : Durability.ENTRIES)
                : new Lane(id >> 3 & 7, id & 7, (id & 64) != 0);
    }

    public Lane with(Durability other) {
        return new Lane(syncBackups, asyncBackups, guarded, other);
    }

    public boolean isDurable() {
        return durability != Durability.NONE;
    }

    static Lane ofPartition(int partitionId) {
        return withId(partitionId & MAX_ID);
    }

    public int id() {
        int inMemory = (guarded ? 64 : 0) | syncBackups << 3 | asyncBackups;
        return isDurable()
                ? ON_DISK[(durability.ordinal() - 1) * IN_MEMORY.length + Arrays.binarySearch(IN_MEMORY, inMemory)]
                : inMemory;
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
                + "split-brain protection"
                + switch (durability) {
                    case NONE -> "";
                    case PENDING_WRITES -> ", with pending writes on disk";
                    case ENTRIES -> ", with entries on disk";
                };
    }
}
