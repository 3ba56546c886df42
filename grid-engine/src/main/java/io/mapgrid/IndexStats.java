package io.mapgrid;

/** One member's figures for one index. */
public interface IndexStats {

    /** Queries that used the index. */
    long getQueryCount();

    /** Entries that the index covers. */
    long getEntryCount();
}
