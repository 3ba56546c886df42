package io.mapgrid.internal.spi;

import io.mapgrid.internal.partition.Status;
import io.mapgrid.spi.PartitionStatistics;

/** The state of a member's partitions, or of several members', as {@link PartitionStatistics}. */
record PartitionCounts(
        int owned, int backups, int migrating, int underReplicated, int lost, int waiting, boolean hasQuorum)
        implements PartitionStatistics {

    static final PartitionCounts NONE = new PartitionCounts(0, 0, 0, 0, 0, 0, true);

    static PartitionCounts of(Status status) {
        return new PartitionCounts(
                status.owned(),
                status.backedUp(),
                status.migrating(),
                status.shortOfCopies(),
                status.lost(),
                status.waiting(),
                status.quorum());
    }

    /** Every member knows of a partition that is lost or migrating, so those counts are not added up. */
    PartitionCounts plus(PartitionCounts other) {
        return new PartitionCounts(
                owned + other.owned,
                backups + other.backups,
                Math.max(migrating, other.migrating),
                underReplicated + other.underReplicated,
                Math.max(lost, other.lost),
                Math.max(waiting, other.waiting),
                hasQuorum && other.hasQuorum);
    }
}
