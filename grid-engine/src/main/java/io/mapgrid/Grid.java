package io.mapgrid;

import io.mapgrid.config.GridConfig;
import io.mapgrid.event.MembershipListener;
import io.mapgrid.internal.member.GridMember;
import java.time.Duration;
import java.util.List;
import java.util.UUID;

/** One member of a cluster, and the way to its maps. Safe for use by any number of threads. */
public interface Grid extends AutoCloseable {

    /**
     * Starts a member and returns once it has joined its cluster. With neither members nor discovery configured, it is
     * alone and opens no socket.
     *
     * @throws ClusterJoinException if it cannot join
     */
    static Grid start(GridConfig config) {
        return GridMember.start(config);
    }

    /**
     * Returns the map of that name, which is the same map on every member and is created on first use. If its store
     * loads eagerly, this waits for the first load. Names that start with {@code __mapgrid.} are reserved for MapGrid's
     * own maps.
     *
     * @throws IllegalArgumentException if the name is blank or has a NUL character
     */
    <K, V> GridMap<K, V> getMap(String name);

    /**
     * Returns the lock of that name, which is the same lock on every member. It takes no memory while nobody holds it.
     *
     * @throws IllegalArgumentException if the name is blank
     */
    default GridLock getLock(String name) {
        throw new UnsupportedOperationException(getClass().getName() + " has no locks");
    }

    /**
     * Returns the executor of that name. On each member it has a pool of threads that nothing else uses, with the bounds
     * of {@code grid.executors.<name>}. It needs no closing.
     *
     * @throws IllegalArgumentException if the name is blank
     */
    default GridExecutorService getExecutorService(String name) {
        throw new UnsupportedOperationException(getClass().getName() + " has no executors");
    }

    /**
     * Has the listener told of the members that join and leave from now on. Call {@link #members()} afterwards for those
     * that are already there.
     *
     * @return the id with which to remove it
     */
    default UUID addMembershipListener(MembershipListener listener) {
        throw new UnsupportedOperationException(getClass().getName() + " has no membership listeners");
    }

    /** Ends a listener's events, also those that are waiting for it, and says whether it was there. */
    default boolean removeMembershipListener(UUID id) {
        throw new UnsupportedOperationException(getClass().getName() + " has no membership listeners");
    }

    /** The members of the cluster as this one sees it now, itself included. */
    List<Member> members();

    /** This member. */
    Member localMember();

    /**
     * Waits until partitions have stopped moving and each has its backups, as far as there are members for them.
     *
     * @return false if that did not come about in time
     */
    boolean awaitSafe(Duration timeout);

    /**
     * Makes protected maps and named locks serve again with the members and copies that are in reach: a partition
     * with no copy starts empty, and a lost majority is no longer waited for. The missing members' map settings, such as
     * a store that only they had, stop counting too. Call it only when those members are known to be dead.
     *
     * @return how many partitions of maps were given up, which can be 0 if only the majority was lost
     * @see PartitionLostException
     */
    int acceptLostPartitions();

    /**
     * Hands this member's partitions to the others, writes the pending changes that nobody takes over, and leaves. The
     * two steps together may take {@code grid.cluster.shutdown-timeout}. Later calls throw {@link GridClosedException}.
     * Closing twice is harmless.
     */
    @Override
    void close();
}
