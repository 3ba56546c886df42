package io.mapgrid.internal.storage;

import io.mapgrid.internal.codec.Bytes;

/**
 * An entry as it was when it was read. Times are milliseconds on this member's monotonic clock.
 *
 * @param version the partition's sequence number of the change that wrote the value
 * @param createdAt when the key was added
 * @param updatedAt when the time to live started
 * @param accessedAt when the idle time started
 * @param timeToLive 0 for none
 * @param maxIdle 0 for none
 * @param hits how often it was read
 */
public record Entry(
        Bytes key,
        Bytes value,
        long version,
        long createdAt,
        long updatedAt,
        long accessedAt,
        long timeToLive,
        long maxIdle,
        int hits) {

    public static final long NEVER = Long.MAX_VALUE;

    /** The first moment at which the entry is gone, or {@link #NEVER}. */
    public long expiresAt() {
        return Math.min(end(updatedAt, timeToLive), end(accessedAt, maxIdle));
    }

    private static long end(long start, long span) {
        return span == 0 || span > NEVER - start ? NEVER : start + span;
    }
}
