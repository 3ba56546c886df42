package io.mapgrid.config;

/** Which entry leaves when a map or a near cache is at its limit. */
public enum EvictionPolicy {
    /** None. A map then has no limit unless it has a comparator, and a full near cache takes no more. */
    NONE,
    /** The one used least recently. */
    LRU,
    /** The one used least often. */
    LFU,
    /** Any one. */
    RANDOM
}
