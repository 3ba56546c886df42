package io.mapgrid.config;

/** What {@link EvictionConfig#size()} measures. */
public enum MaxSizePolicy {
    /** Entries of the map that one member owns. */
    PER_NODE,
    /** Entries of the map in one partition. */
    PER_PARTITION,
    /** Entries of the map in the whole cluster. */
    CLUSTER_WIDE,
    /** MiB of heap that the map takes on one member. */
    USED_HEAP_SIZE,
    /** Percent of the maximum heap that the map takes on one member. */
    USED_HEAP_PERCENTAGE,
    /** MiB of heap to keep free. */
    FREE_HEAP_SIZE,
    /** Percent of the maximum heap to keep free. */
    FREE_HEAP_PERCENTAGE,
    /** MiB of native memory that the map takes on one member. */
    USED_NATIVE_MEMORY_SIZE,
    /** Percent of the native memory that the map takes on one member. */
    USED_NATIVE_MEMORY_PERCENTAGE,
    /** MiB of native memory to keep free. */
    FREE_NATIVE_MEMORY_SIZE,
    /** Percent of the native memory to keep free. */
    FREE_NATIVE_MEMORY_PERCENTAGE;

    boolean measuresHeap() {
        return name().contains("_HEAP_");
    }

    boolean measuresNativeMemory() {
        return name().contains("_NATIVE_");
    }

    boolean isPercentage() {
        return name().contains("_PERCENTAGE");
    }
}
