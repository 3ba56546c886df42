package io.mapgrid;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One member's figures for one map. Reading them asks no other member; add up the members' for the cluster's.
 *
 * <p>Times are milliseconds since the epoch, and latencies are milliseconds. Operations are counted on the member that
 * was called; hits, misses, evictions and store calls on the member that owns the key. With
 * {@code statistics-enabled: false}, operations, hits and misses are not counted.
 */
public interface LocalMapStats {

    /** Entries that this member owns, including expired ones that are not yet freed. */
    long getOwnedEntryCount();

    /** Entries that this member holds as a backup. */
    long getBackupEntryCount();

    /** Backups that the map is configured to have, synchronous and asynchronous. */
    int getBackupCount();

    /** An estimate of the bytes that owned entries take, on and off the heap. */
    long getOwnedEntryMemoryCost();

    /** An estimate of the bytes that backup entries take, on and off the heap. */
    long getBackupEntryMemoryCost();

    /** An estimate of the heap bytes that owned and backup entries take. */
    long getHeapCost();

    /** The bytes that owned and backup entries take outside the heap. */
    long getNativeMemoryCost();

    /** Owned keys that are locked. */
    long getLockedEntryCount();

    /** When the map was first used on this member. */
    long getCreationTime();

    /** When an owned entry was last read, or 0. */
    long getLastAccessTime();

    /** When an owned entry was last changed, or 0. */
    long getLastUpdateTime();

    /** Reads that found their key in memory. */
    long getHits();

    /** Reads that did not find their key in memory. */
    long getMisses();

    /** Keys read. */
    long getGetOperationCount();

    /** Keys written by {@code put} and its kin. */
    long getPutOperationCount();

    /** Keys written by {@code set} and its kin. */
    long getSetOperationCount();

    /** Keys removed or deleted. */
    long getRemoveOperationCount();

    /** Calls of any other kind. */
    long getOtherOperationCount();

    /** The time that all reads took. */
    long getTotalGetLatency();

    /** The time that all puts took. */
    long getTotalPutLatency();

    /** The time that all sets took. */
    long getTotalSetLatency();

    /** The time that all removals took. */
    long getTotalRemoveLatency();

    /** Entries evicted. */
    long getEvictionCount();

    /** Entries that expired. */
    long getExpirationCount();

    /** Keys that the store was asked to load. */
    long getStoreLoadCount();

    /** Writes and deletes that the store confirmed. */
    long getStoreWriteCount();

    /** Store calls that threw. */
    long getStoreFailureCount();

    /** Write-behind changes to owned keys that the store has yet to confirm. */
    long getDirtyEntryCount();

    /** How many milliseconds the oldest of those changes has waited, or 0 if there is none. */
    long getOldestPendingWriteAge();

    /** Events delivered to this member's listeners. */
    long getEventOperationCount();

    /** Events that this member's listeners missed, because a queue was full or a message was lost. */
    long getDroppedEventCount();

    /** Queries run on this member's entries. */
    long getQueryCount();

    /** Those of the queries that used an index. */
    long getIndexedQueryCount();

    /** The figures of each index, by its name. */
    Map<String, IndexStats> getIndexStats();

    /** The near cache's figures, or null if the map has none. */
    @Nullable
    NearCacheStats getNearCacheStats();
}
