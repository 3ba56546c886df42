package io.mapgrid;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.map.GridMember;
import java.time.Duration;
import java.util.List;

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

    /** Returns the map of that name, which is the same map on every member and is created on first use. */
    <K, V> GridMap<K, V> getMap(String name);

    /** The members of the cluster as this one sees it now, itself included. */
    List<Member> members();

    /** This member. */
    Member localMember();

    /**
     * Waits until no migration is pending and every partition has all the copies that the members can hold.
     *
     * @return false if that did not come about in time
     */
    boolean awaitSafe(Duration timeout);

    /**
     * Gives up on the protected partitions that have no copy within reach, so that they serve again, empty.
     *
     * @return how many partitions were given up
     * @see PartitionLostException
     */
    int acceptLostPartitions();

    /**
     * Hands this member's partitions to the others, or writes its pending changes if it is the last, and leaves. Later
     * calls throw {@link GridClosedException}. Closing twice is harmless.
     */
    @Override
    void close();
}
