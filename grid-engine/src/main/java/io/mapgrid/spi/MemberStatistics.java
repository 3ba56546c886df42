package io.mapgrid.spi;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A snapshot of one member's statistics. */
public interface MemberStatistics {

    /** The state of the member's partitions. */
    PartitionStatistics partitions();

    /** The bytes in use on the heap of the member's JVM. */
    long heapUsedBytes();

    /** The bytes to which that heap may grow. */
    long heapMaxBytes();

    /** An estimate of the bytes on that heap that are no garbage. */
    long heapLiveBytes();

    /** The live bytes at which maps refuse to grow: see {@code grid.limits.heap-percentage}. */
    long heapLimitBytes();

    /**
     * Whether the heap has been at that limit in the last few seconds, with no cache entries left to give up. Maps then refuse
     * to grow, and the member takes no new backups.
     */
    boolean isHeapFull();

    /** The state of the member's directory. Empty if it has no {@code grid.persistence.directory}. */
    Optional<PersistenceStatistics> persistence();

    /** The maps that the member knows, in order of name. */
    Map<String, MapStatistics> maps();

    /** One of {@link #maps()}. Every metric is 0 if the member does not know the map. */
    MapStatistics map(String name);

    /** The totals of all {@link #maps()}. */
    MapStatistics total();

    /**
     * Some of the keys whose pending change the store refuses, as text. Empty unless the snapshot comes from
     * {@link GridStatistics#cluster(String, Duration)}.
     */
    List<String> refusedKeys();
}
