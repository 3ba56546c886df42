package io.mapgrid.internal.shard;

/** One thing that a write does besides setting its value. A constant's position is its bit on the wire. */
public enum WriteOption {
    IF_ABSENT,
    IF_PRESENT,
    RETURN_OLD,
    /** A miss is loaded first. */
    LOAD_OLD,
    /** The store is left alone; a removal is then an eviction. */
    MEMORY_ONLY,
    /** Releases the holder's lock in the same step. */
    UNLOCK,
    /** Part of a clear: it raises no event, and may reach the store in a batch. */
    CLEARING,
    /** A key that a user has locked is left alone. */
    SKIP_LOCKED,
    /** The map's store has seen the value, and can hold it. */
    VALIDATED
}
