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
 * @param ownTimeToLive whether the key was given its time to live, which otherwise follows the map's setting
 * @param ownMaxIdle the same for its max-idle time
 * @param storedAt when the store last took a value of the key; not positive if it has taken none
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
        int hits,
        boolean ownTimeToLive,
        boolean ownMaxIdle,
        long storedAt) {

    public static final long NEVER = Long.MAX_VALUE;

    /** A {@link #storedAt} for which the record keeps room, as the store is about to take the value. */
    private static final long TO_BE_STORED = -1;

    /** One that no store has taken. */
    public Entry(
            Bytes key,
            Bytes value,
            long version,
            long createdAt,
            long updatedAt,
            long accessedAt,
            long timeToLive,
            long maxIdle,
            int hits,
            boolean ownTimeToLive,
            boolean ownMaxIdle) {
        this(
                key,
                value,
                version,
                createdAt,
                updatedAt,
                accessedAt,
                timeToLive,
                maxIdle,
                hits,
                ownTimeToLive,
                ownMaxIdle,
                0);
    }

    /** Such that {@link EntryTable#markStored} will not have to copy it. */
    public Entry toBeStored() {
        return storedAt == 0 ? withStoredAt(TO_BE_STORED) : this;
    }

    Entry withStoredAt(long time) {
        return new Entry(
                key,
                value,
                version,
                createdAt,
                updatedAt,
                accessedAt,
                timeToLive,
                maxIdle,
                hits,
                ownTimeToLive,
                ownMaxIdle,
                time);
    }

    /** The first moment at which the entry is gone, or {@link #NEVER}. */
    public long expiresAt() {
        return Math.min(end(updatedAt, timeToLive), end(accessedAt, maxIdle));
    }

    /**
     * The entry under a map's settings for the lifetimes that are not its own. Uses are not replicated while an entry has no
     * max-idle time, so its first one starts now.
     */
    public Entry following(long mapTimeToLive, long mapMaxIdle, long now) {
        long lives = ownTimeToLive ? timeToLive : mapTimeToLive;
        long idles = ownMaxIdle ? maxIdle : mapMaxIdle;
        return lives == timeToLive && idles == maxIdle
                ? this
                : new Entry(
                        key,
                        value,
                        version,
                        createdAt,
                        updatedAt,
                        maxIdle == 0 && idles != 0 ? now : accessedAt,
                        lives,
                        idles,
                        hits,
                        ownTimeToLive,
                        ownMaxIdle,
                        storedAt);
    }

    private static long end(long start, long span) {
        return span == 0 || start > NEVER - span ? NEVER : start + span;
    }
}
