package io.mapgrid.config;

/** How a member holds the values of a map, or the copies in a near cache. */
public enum InMemoryFormat {
    /** Encoded, on the heap. */
    BINARY,
    /**
     * In a map: encoded, and also decoded once a query has read it, which speeds up later queries and takes more heap.
     * A {@code get} still decodes a copy, and so does an entry processor.
     *
     * <p>In a near cache: as one object that all readers share, and must not change.
     */
    OBJECT,
    /** Encoded, outside the heap, within {@link GridConfig#nativeMemorySize()}. Not for a near cache. */
    NATIVE
}
