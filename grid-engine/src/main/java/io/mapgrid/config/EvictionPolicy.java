package io.mapgrid.config;

/** Which entry leaves when a map or a near cache is at its limit. */
public enum EvictionPolicy {
    /** None: there is no limit. */
    NONE,
    /** The one used least recently. */
    LRU,
    /** The one used least often. */
    LFU,
    /** Any one. */
    RANDOM
}
