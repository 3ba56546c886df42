package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The host's part in drafting a term on the coordinator. It works from the members' proposals alone. */
public interface Negotiation {

    /**
     * @param lanes those that maps use or may use in the term
     * @param fresh those of them that no map could use in the term before, so that they have nothing to lose
     * @param agreement what every member gets as {@link Term#agreement()}
     */
    record Conclusion(Set<Lane> lanes, Set<Lane> fresh, Bytes agreement) {}

    /** Why a member of release 0.1 with these lanes cannot join, if it cannot. */
    @Nullable
    String refusalOfOldRelease(List<Lane> declared);

    /** How few members may found a majority; 0 if no map needs one. */
    int smallestQuorum();

    /** @param quorum whether guarded lanes may run in the term */
    Conclusion conclude(boolean quorum);
}
