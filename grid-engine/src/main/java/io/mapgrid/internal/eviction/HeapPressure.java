package io.mapgrid.internal.eviction;

/** How near a member's live heap is to its limit, and what follows from that. On the wire by position. */
enum HeapPressure {
    NONE,
    /** Caches give up entries in the background. */
    SHEDDING,
    /** A write to a cache makes its own room, near caches are emptied and pending writes are hurried. */
    TIGHT,
    /** At the limit, perhaps only by cache entries or garbage. What would grow a map waits to find out, and so do new backups. */
    OVER,
    /** At the limit for certain. What would grow a map is refused. */
    FULL;

    boolean isAtLeast(HeapPressure other) {
        return compareTo(other) >= 0;
    }
}
