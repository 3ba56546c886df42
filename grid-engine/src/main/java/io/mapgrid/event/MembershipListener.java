package io.mapgrid.event;

/**
 * Hears of the members that join and leave the cluster, as this member sees it. It is called for one event at a time and
 * in order, on a thread where it may block and may call the grid.
 */
public interface MembershipListener {

    /** A member has joined, or has come back after a network split or a pause. */
    void memberAdded(MembershipEvent event);

    /** A member has stopped, has crashed or is out of reach. */
    void memberRemoved(MembershipEvent event);
}
