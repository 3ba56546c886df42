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
    /** The same items, found by a lambda, for which every value must be read. */
    LAMBDA_QUERY,
    PRICE_QUERY
}
