package io.mapgrid.internal.stats;

import io.mapgrid.IndexStats;
import io.mapgrid.LocalMapStats;
import io.mapgrid.NearCacheStats;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.spi.Metric;
import java.util.Collections;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One member's statistics for one map, as they were when it was made. It asks no other member. */
final class LocalMapSnapshot implements LocalMapStats {

    private final MapReport report;
    private final long creationTime;
    private final long lastAccessTime;
    private final long lastUpdateTime;
    private final int backupCount;

    LocalMapSnapshot(ShardedMap map, MapReport report, MapCounters counters) {
        this.report = report;
        this.creationTime = counters.createdAt;
        this.lastAccessTime = counters.accessedAt == 0 ? 0 : map.clock().toWallTime(counters.accessedAt);
        this.lastUpdateTime = counters.updatedAt == 0 ? 0 : map.clock().toWallTime(counters.updatedAt);
        this.backupCount = map.lane().copies() - 1;
    }

    private long get(Metric metric) {
        return report.metrics.get(metric);
    }

    private long millis(Metric nanos) {
        return get(nanos) / 1_000_000;
    }

    @Override
    public long getOwnedEntryCount() {
        return get(Metric.OWNED_ENTRIES);
    }

    @Override
    public long getBackupEntryCount() {
        return get(Metric.BACKUP_ENTRIES);
    }

    @Override
    public long getOwnedEntryMemoryCost() {
        return get(Metric.OWNED_BYTES);
    }

    @Override
    public long getBackupEntryMemoryCost() {
        return get(Metric.BACKUP_BYTES);
    }

    @Override
    public long getHeapCost() {
        return get(Metric.OWNED_BYTES) + get(Metric.BACKUP_BYTES) - get(Metric.NATIVE_BYTES);
    }

    @Override
    public long getNativeMemoryCost() {
        return get(Metric.NATIVE_BYTES);
    }

    @Override
    public long getLockedEntryCount() {
        return get(Metric.LOCKS);
    }

    @Override
    public long getCreationTime() {
        return creationTime;
    }

    @Override
    public long getLastAccessTime() {
        return lastAccessTime;
    }

    @Override
    public long getLastUpdateTime() {
        return lastUpdateTime;
    }

    @Override
    public long getHits() {
        return get(Metric.HITS);
    }

    @Override
    public long getMisses() {
        return get(Metric.MISSES);
    }

    @Override
    public long getGetOperationCount() {
        return get(Metric.GETS);
    }

    @Override
    public long getPutOperationCount() {
        return get(Metric.PUTS);
    }

    @Override
    public long getSetOperationCount() {
        return get(Metric.SETS);
    }

    @Override
    public long getRemoveOperationCount() {
        return get(Metric.REMOVES);
    }

    @Override
    public long getOtherOperationCount() {
        return get(Metric.OTHER_CALLS);
    }

    @Override
    public long getTotalGetLatency() {
        return millis(Metric.GET_NANOS);
    }

    @Override
    public long getTotalPutLatency() {
        return millis(Metric.PUT_NANOS);
    }

    @Override
    public long getTotalSetLatency() {
        return millis(Metric.SET_NANOS);
    }

    @Override
    public long getTotalRemoveLatency() {
        return millis(Metric.REMOVE_NANOS);
    }

    @Override
    public long getEvictionCount() {
        return get(Metric.EVICTIONS);
    }

    @Override
    public long getExpirationCount() {
        return get(Metric.EXPIRATIONS);
    }

    @Override
    public long getStoreLoadCount() {
        return get(Metric.KEYS_LOADED);
    }

    @Override
    public long getStoreWriteCount() {
        return get(Metric.KEYS_WRITTEN);
    }

    @Override
    public long getStoreFailureCount() {
        return get(Metric.STORE_FAILURES);
    }

    @Override
    public long getDirtyEntryCount() {
        return get(Metric.PENDING_WRITES);
    }

    @Override
    public long getOldestPendingWriteAge() {
        return get(Metric.OLDEST_PENDING_MILLIS);
    }

    @Override
    public long getEventOperationCount() {
        return get(Metric.EVENTS_DELIVERED);
    }

    @Override
    public long getDroppedEventCount() {
        return get(Metric.EVENTS_DROPPED);
    }

    @Override
    public long getQueryCount() {
        return get(Metric.QUERIES);
    }

    @Override
    public long getIndexedQueryCount() {
        return get(Metric.INDEXED_QUERIES);
    }

    @Override
    public int getBackupCount() {
        return backupCount;
    }

    @Override
    public Map<String, IndexStats> getIndexStats() {
        return Collections.unmodifiableMap(report.indexes);
    }

    @Override
    public @Nullable NearCacheStats getNearCacheStats() {
        return report.nearCache;
    }
}
