package io.mapgrid.benchmarks.cluster;

/** What a {@link Load} does over and over. */
enum Call {
    GET,
    SET,
    /** Reads and writes in turn, with values that do not change. */
    MIXED,
    GET_ALL,
    PUT_ALL,
    GET_ASYNC,
    SET_ASYNC,
    CATEGORY_QUERY,
    PRICE_QUERY
}
