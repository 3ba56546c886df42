package io.mapgrid.event;

/** What happened to an entry or to a whole map. */
public enum EntryEventType {
    /** A key that was absent was written. */
    ADDED,
    /** A key was removed or deleted. */
    REMOVED,
    /** The value of a key was replaced. */
    UPDATED,
    /** An entry was dropped from memory, on request or to make room. */
    EVICTED,
    /** An entry passed its time to live or its longest idle time. */
    EXPIRED,
    /** {@code evictAll} dropped entries. */
    EVICT_ALL,
    /** {@code clear} removed entries. */
    CLEAR_ALL,
    /** An entry was merged after a split. */
    MERGED,
    /** An entry was read from the store into memory. */
    LOADED
}
