package io.mapgrid.spi;

import java.time.Duration;
import java.util.List;

/** A snapshot of how a member's {@code grid.persistence.directory} stands. */
public interface PersistenceStatistics {
    /** The bytes of the member's files. */
    long usedBytes();

    /** The bytes that the file system has left. */
    long freeBytes();

    /** Whether the directory is out of room, so that maps which are kept on disk refuse to grow. */
    boolean isFull();

    /** How often the log has been forced to the disk since the member started. */
    long syncCount();

    /** How long that has taken in all. */
    Duration syncTime();

    /** The bytes of log that the member read when it started. */
    long recoveredBytes();

    /** How long that took. */
    Duration recoveryTime();

    /** The last addresses of the absent members whose directories the {@linkplain PartitionStatistics#waiting() waiting} partitions need. */
    List<String> awaitedMembers();

    /**
     * The names and patterns of the maps that this member would keep on disk, and that are only in memory because another
     * member declares them otherwise or has no directory. During a rolling deploy that passes.
     */
    List<String> mapsNotOnDisk();
}
