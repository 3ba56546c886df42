package io.mapgrid.config;

/** When a map loads the keys that its store lists. */
public enum InitialMode {
    /** At the first use of the map. */
    LAZY,
    /** Before {@code getMap} returns. */
    EAGER
}
