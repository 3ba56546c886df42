package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import java.util.Set;

/** The host's part in drafting a term on the coordinator. It works from the members' proposals alone. */
public interface Negotiation {

    /**
     * @param lanes those that maps use or may use in the term
     * @param fresh those of them that no map could use in the term before, so that they have nothing to lose
     * @param agreement what every member gets as {@link Term#agreement()}
     */
    record Conclusion(Set<Lane> lanes, Set<Lane> fresh, Bytes agreement) {}

    /** How few members may found a majority; 0 if no map needs one. */
    int smallestQuorum();

    /**
     * @param quorum whether guarded lanes may run in the term
     * @param diskQuorum whether durable lanes may
     */
    Conclusion conclude(boolean quorum, boolean diskQuorum);
}
