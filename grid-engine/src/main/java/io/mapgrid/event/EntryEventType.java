package io.mapgrid.event;

/** What happened to an entry or to a whole map. */
public enum EntryEventType {
    ADDED,
    REMOVED,
    UPDATED,
    EVICTED,
    EXPIRED,
    EVICT_ALL,
    CLEAR_ALL,
    MERGED,
    LOADED
}
