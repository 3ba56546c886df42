package io.mapgrid.spi;

import java.time.Duration;

/** Collects statistics. No method creates a map or calls a store. Reserved and destroyed maps are left out. */
public interface GridStatistics {

    /** This member's statistics. It visits each partition once, so let the meters of one scrape share the result. */
    MemberStatistics local();

    /** One metric of one map on this member, or 0 if the member does not know the map. */
    long local(String map, Metric metric);

    /** Asks all members at once about all maps, and waits no longer than the timeout for their answers. */
    ClusterStatistics cluster(Duration timeout);

    /** As {@link #cluster(Duration)} for one map. The answers also have {@link MemberStatistics#refusedKeys()}. */
    ClusterStatistics cluster(String map, Duration timeout);

    /**
     * Runs the watcher now, and again on one of the member's threads soon after a map has appeared or been destroyed, or
     * {@link #local()} has found other indexes than before. Runs may overlap. It stays until the member closes.
     */
    void watchMaps(Runnable watcher);

    /** Tells the listener of each call that this member's statistics time, from now until the member closes. */
    void watchLatencies(LatencyListener listener);
}
