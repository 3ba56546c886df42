package io.mapgrid.spi;

/**
 * A number that each member keeps for each map. A counter grows while the member runs, a flag is 1 or 0, and any other
 * metric is a gauge.
 *
 * <p>For several members or maps together, flags and ages give the greatest value, and the
 * others give the sum.
 */
public enum Metric {
    // Members exchange the values by position, so a new constant goes at the end.

    /** Entries that the member owns. */
    OWNED_ENTRIES,
    /** Entries of which the member holds a backup. */
    BACKUP_ENTRIES,
    /** Memory that the owned entries take, on and off the heap. */
    OWNED_BYTES,
    /** Memory that the backups take, on and off the heap. */
    BACKUP_BYTES,
    /** The part of {@link #OWNED_BYTES} and {@link #BACKUP_BYTES} that is off the heap. */
    NATIVE_BYTES,
    /** Locked keys that the member owns. */
    LOCKS,
    /** Counter: reads that the member answered and that found an entry. */
    HITS,
    /** Counter: reads that the member answered and that found no entry. */
    MISSES,
    /** Counter: gets made on the member. */
    GETS,
    /** Counter: the time that {@link #GETS} took. */
    GET_NANOS,
    /** Counter: puts made on the member. */
    PUTS,
    /** Counter: the time that {@link #PUTS} took. */
    PUT_NANOS,
    /** Counter: sets made on the member. */
    SETS,
    /** Counter: the time that {@link #SETS} took. */
    SET_NANOS,
    /** Counter: removals made on the member. */
    REMOVES,
    /** Counter: the time that {@link #REMOVES} took. */
    REMOVE_NANOS,
    /** Counter: calls of other kinds made on the member. */
    OTHER_CALLS,
    /** Counter: entries that the member evicted. */
    EVICTIONS,
    /** Counter: entries that expired on the member. */
    EXPIRATIONS,
    /** Counter: queries that ran on the member. */
    QUERIES,
    /** Counter: those of {@link #QUERIES} that used an index. */
    INDEXED_QUERIES,
    /** Counter: events delivered to the member's listeners. */
    EVENTS_DELIVERED,
    /** Counter: events for the member's listeners that were dropped. */
    EVENTS_DROPPED,
    /** Entries in the member's near cache. */
    NEAR_CACHE_ENTRIES,
    /** Counter: lookups that the near cache answered. */
    NEAR_CACHE_HITS,
    /** Counter: lookups that the near cache could not answer. */
    NEAR_CACHE_MISSES,
    /** Counter: entries evicted from the near cache. */
    NEAR_CACHE_EVICTIONS,
    /** Counter: entries that expired in the near cache. */
    NEAR_CACHE_EXPIRATIONS,
    /** Counter: entries of the near cache that were invalidated. */
    NEAR_CACHE_INVALIDATIONS,
    /** Counter: calls from the member to the map's store. */
    STORE_CALLS,
    /** Counter: the time that {@link #STORE_CALLS} took. */
    STORE_NANOS,
    /** Counter: calls to the store that threw. */
    STORE_FAILURES,
    /** Counter: keys in loads from the store that succeeded, whether or not the store had a row for them. */
    KEYS_LOADED,
    /** Counter: keys in writes to the store that succeeded. */
    KEYS_WRITTEN,
    /** Write-behind changes that the member has yet to store. */
    PENDING_WRITES,
    /** The age of the oldest of {@link #PENDING_WRITES}. */
    OLDEST_PENDING_MILLIS,
    /** Keys whose pending change the store has refused. */
    REFUSED_KEYS,
    /** Flag: the latest call to the store threw, or writes are pending for a store that no member in reach has. */
    STORE_FAILING,
    /** Flag: the initial load is running. */
    LOADING,
    /** Flag: fewer members are in reach than the map's {@code split-brain.minimum-cluster-size}. */
    TOO_FEW_MEMBERS,
    /** Calls to the store that have run for 10 seconds, or for half of {@code grid.limits.call-timeout} if that is less. */
    HUNG_STORE_CALLS,
    /** The age of the oldest call to the store that is still running. */
    OLDEST_STORE_CALL_MILLIS,
    /** Calls that wait because {@code map-store.max-concurrent-calls} are running. */
    WAITING_STORE_CALLS,
    /** Counter: calls that failed without reaching the store, because their wait was too long. */
    REJECTED_STORE_CALLS,
    /** Counter: writes and loads that the member refused because a heap was at {@code grid.limits.heap-percentage}. */
    HEAP_REFUSALS,
    /** Counter: those of {@link #EVICTIONS} that a cache gave up to free heap. */
    HEAP_EVICTIONS
}
