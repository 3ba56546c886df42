package io.mapgrid.spring.internal.cache;

import java.util.concurrent.atomic.LongAdder;

/** What this member's callers did with one cache. Reading them makes no call to the cluster. */
public final class CacheCounters {

    final LongAdder hits = new LongAdder();
    final LongAdder misses = new LongAdder();
    final LongAdder unreadable = new LongAdder();
    final LongAdder puts = new LongAdder();
    final LongAdder removals = new LongAdder();
    final LongAdder refreshes = new LongAdder();
    final LongAdder failedRefreshes = new LongAdder();

    CacheCounters() {}

    /** Lookups that found a value or a cached null. */
    public long hits() {
        return hits.sum();
    }

    /** Lookups that found nothing, or nothing that could be read. */
    public long misses() {
        return misses.sum();
    }

    /** Entries that were found and could not be decoded. */
    public long unreadable() {
        return unreadable.sum();
    }

    /** Values and nulls that were written. */
    public long puts() {
        return puts.sum();
    }

    /** Keys that callers evicted. */
    public long removals() {
        return removals.sum();
    }

    /** Entries that a refresh replaced. */
    public long refreshes() {
        return refreshes.sum();
    }

    /** Refreshes whose method or write failed. */
    public long failedRefreshes() {
        return failedRefreshes.sum();
    }
}
