package io.mapgrid.internal.storage;

import io.mapgrid.config.MaxSizePolicy;

/**
 * How large a map may grow.
 *
 * @param size entries, MiB or percent, as the measure says; 0 for no limit
 */
public record SizeLimit(MaxSizePolicy measure, int size) {

    /** What a limit is compared with, beyond the map's own entries on this member. Read with no lock. */
    public interface Gauges {

        /** How many copies of each entry the cluster holds, and so a member for each that it owns. */
        int copies();

        /** This member's part of a cluster-wide limit. */
        long share();

        long freeHeap();

        long nativeCap();

        long nativeUsed();
    }

    private static final long MAX_HEAP = Runtime.getRuntime().maxMemory();

    public boolean measuresFreeHeap() {
        return size > 0 && (measure == MaxSizePolicy.FREE_HEAP_SIZE || measure == MaxSizePolicy.FREE_HEAP_PERCENTAGE);
    }

    public boolean isClusterWide() {
        return size > 0 && measure == MaxSizePolicy.CLUSTER_WIDE;
    }

    /** In the whole cluster; {@link Long#MAX_VALUE} unless it counts entries. */
    public long mostEntries(int members, int partitions) {
        if (size == 0) {
            return Long.MAX_VALUE;
        }
        return switch (measure) {
            case PER_NODE -> (long) size * members;
            case PER_PARTITION -> (long) size * partitions;
            case CLUSTER_WIDE -> size;
            default -> Long.MAX_VALUE;
        };
    }

    /** Where room must be made after a write to this partition. */
    int scopeOf(int partition) {
        return measure == MaxSizePolicy.PER_PARTITION ? partition : Evictor.ALL;
    }

    /** Whether owning this much in a scope is too much. */
    boolean isPassedBy(long entries, long bytes, Gauges gauges) {
        if (size == 0 || entries == 0) {
            return false;
        }
        return switch (measure) {
            case PER_NODE, PER_PARTITION -> entries > size;
            case CLUSTER_WIDE -> entries > gauges.share();
            // Backups count by proportion, or a member that held many would evict all its own entries.
            case USED_HEAP_SIZE, USED_NATIVE_MEMORY_SIZE -> bytes * gauges.copies() > mebibytes();
            case USED_HEAP_PERCENTAGE -> bytes * gauges.copies() > percentOf(MAX_HEAP);
            case USED_NATIVE_MEMORY_PERCENTAGE -> bytes * gauges.copies() > percentOf(gauges.nativeCap());
            case FREE_HEAP_SIZE -> gauges.freeHeap() < mebibytes();
            case FREE_HEAP_PERCENTAGE -> gauges.freeHeap() < percentOf(MAX_HEAP);
            case FREE_NATIVE_MEMORY_SIZE -> gauges.nativeCap() - gauges.nativeUsed() < mebibytes();
            case FREE_NATIVE_MEMORY_PERCENTAGE ->
                gauges.nativeCap() - gauges.nativeUsed() < percentOf(gauges.nativeCap());
        };
    }

    private long mebibytes() {
        return (long) size << 20;
    }

    private long percentOf(long whole) {
        return whole / 100 * size;
    }
}
