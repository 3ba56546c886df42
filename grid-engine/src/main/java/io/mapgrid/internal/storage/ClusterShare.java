package io.mapgrid.internal.storage;

import java.util.Map;
import java.util.UUID;

/**
 * Divides a cluster-wide limit among members, with no member in charge.
 *
 * <p>Places are dealt round the members in the order of their ids, passing over those that have no entry left to place,
 * until the limit is used up. So nothing is evicted while the sum is within the limit, and past it the fullest members
 * give way. One member's evictions do not change another's share, so members that act on counts of different ages still
 * arrive at the limit exactly.
 */
public final class ClusterShare {

    private ClusterShare() {}

    /** The most entries that a member may own while the others own what they last said. */
    public static long of(UUID self, Map<UUID, Long> others, long limit) {
        long fits = 0;
        long tooMany = limit + 1;
        while (tooMany - fits > 1) {
            long rounds = (fits + tooMany) / 2;
            long dealt = rounds;
            for (Map.Entry<UUID, Long> other : others.entrySet()) {
                dealt += Math.min(other.getValue(), other.getKey().compareTo(self) < 0 ? rounds : rounds - 1);
            }
            if (dealt <= limit) {
                fits = rounds;
            } else {
                tooMany = rounds;
            }
        }
        return fits;
    }
}
