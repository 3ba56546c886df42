package io.mapgrid.internal.map;

/** A number that a member keeps of a map. Members exchange them by position, so new ones go at the end. */
public enum Figure {
    OWNED_ENTRIES,
    BACKUP_ENTRIES,
    OWNED_BYTES,
    BACKUP_BYTES,
    NATIVE_BYTES,
    LOCKS,
    HITS,
    MISSES,
    GETS,
    GET_NANOS,
    PUTS,
    PUT_NANOS,
    SETS,
    SET_NANOS,
    REMOVES,
    REMOVE_NANOS,
    OTHER_CALLS,
    EVICTIONS,
    EXPIRATIONS,
    QUERIES,
    INDEXED_QUERIES,
    EVENTS_DELIVERED,
    EVENTS_DROPPED,
    NEAR_CACHE_ENTRIES,
    NEAR_CACHE_HITS,
    NEAR_CACHE_MISSES,
    NEAR_CACHE_EVICTIONS,
    NEAR_CACHE_EXPIRATIONS,
    NEAR_CACHE_INVALIDATIONS,
    STORE_CALLS,
    STORE_NANOS,
    STORE_FAILURES,
    ROWS_LOADED,
    ROWS_WRITTEN,
    PENDING_WRITES,
    OLDEST_PENDING_MILLIS,
    REFUSED_KEYS,
    /** 1 if the latest call to the store threw, or writes are pending for a store that no member in reach has. */
    STORE_FAILING,
    /** 1 while the first load runs. */
    LOADING,
    /** 1 if fewer members are in reach than the map's protection asks for. */
    TOO_FEW_MEMBERS;

    /** The figure for two members or maps together. */
    long combine(long one, long other) {
        return switch (this) {
            case OLDEST_PENDING_MILLIS, STORE_FAILING, LOADING, TOO_FEW_MEMBERS -> Math.max(one, other);
            default -> one + other;
        };
    }
}
