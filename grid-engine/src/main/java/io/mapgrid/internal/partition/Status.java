package io.mapgrid.internal.partition;

/**
 * How this member's partitions stand, summed over the lanes.
 *
 * @param migrating those that are not yet, as far as this member knows, where the table wants them
 * @param shortOfCopies those that it owns with fewer complete copies than the members could hold
 * @param lost guarded ones with no current copy in reach
 * @param waiting durable ones whose newest copy is not known to be in reach
 * @param quorum false if guarded ones are refusing calls for want of a majority
 */
public record Status(
        long term, int owned, int backedUp, int migrating, int shortOfCopies, int lost, int waiting, boolean quorum) {

    static final class Builder {
        int owned;
        int backedUp;
        int migrating;
        int shortOfCopies;
        int lost;
        int waiting;
        boolean quorum = true;

        Status build(long term) {
            return new Status(term, owned, backedUp, migrating, shortOfCopies, lost, waiting, quorum);
        }
    }
}
