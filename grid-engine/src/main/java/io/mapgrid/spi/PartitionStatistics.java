package io.mapgrid.spi;

import io.mapgrid.Grid;

/**
 * A snapshot of the partitions of a member or of the cluster. Maps that differ in their backup counts, split-brain
 * protection or persistence have separate partitions, so a count can exceed {@code grid.partition-count}.
 */
public interface PartitionStatistics {

    /** Partitions that the member owns. */
    int owned();

    /** Partitions of which the member holds a backup. */
    int backups();

    /** Partitions that, as far as the member knows, are not yet where they belong. */
    int migrating();

    /** Owned partitions with fewer complete copies than the members could hold. */
    int underReplicated();

    /** Protected partitions with no current copy in reach. See {@link Grid#acceptLostPartitions()}. */
    int lost();

    /**
     * Partitions that are kept on disk, and refuse calls until the members with their newest copies have started. See
     * {@link PersistenceStatistics#awaitedMembers()}.
     */
    int waiting();

    /** False while protected partitions refuse calls for want of a majority. */
    boolean hasQuorum();
}
