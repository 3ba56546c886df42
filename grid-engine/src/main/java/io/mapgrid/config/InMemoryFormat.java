package io.mapgrid.config;

/** How a member holds the values of a map. */
public enum InMemoryFormat {
    /** Encoded, on the heap. */
    BINARY,
    /** Encoded, and also decoded once a query has read it, which speeds up later queries and takes more heap. */
    OBJECT,
    /** Encoded, outside the heap, within {@link GridConfig#nativeMemorySize()}. */
    NATIVE
}
