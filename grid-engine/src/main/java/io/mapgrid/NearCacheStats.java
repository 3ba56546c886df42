package io.mapgrid;

/** One member's figures for the near cache of one map. */
public interface NearCacheStats {

    /** Entries in the near cache. */
    long getOwnedEntryCount();

    /** Reads that the near cache answered. */
    long getHits();

    /** Reads that went on to the map. */
    long getMisses();

    /** Entries dropped to make room. */
    long getEvictions();

    /** Entries dropped for their age or idleness. */
    long getExpirations();

    /** Entries dropped because the map changed. */
    long getInvalidations();
}
