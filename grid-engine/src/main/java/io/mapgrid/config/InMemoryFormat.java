package io.mapgrid.config;

/** How a member holds the values of a map. */
public enum InMemoryFormat {
    /** Encoded, on the heap. */
    BINARY,
    /** Also decoded, which speeds up queries and entry processors and takes more heap. */
    OBJECT,
    /** Encoded, outside the heap, within {@link GridConfig#nativeMemorySize()}. */
    NATIVE
}
