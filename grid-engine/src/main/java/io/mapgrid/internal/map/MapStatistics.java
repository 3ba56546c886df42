package io.mapgrid.internal.map;

import io.mapgrid.IndexStats;
import io.mapgrid.LocalMapStats;
import io.mapgrid.NearCacheStats;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.persistence.Store;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One member's figures for one map, as they were when it was made. It asks no other member. */
final class MapStatistics implements LocalMapStats {

    private final long ownedEntryCount;
    private final long backupEntryCount;
    private final long ownedEntryMemoryCost;
    private final long backupEntryMemoryCost;
    private final long heapCost;
    private final long nativeMemoryCost;
    private final long lockedEntryCount;
    private final long creationTime;
    private final long lastAccessTime;
    private final long lastUpdateTime;
    private final long hits;
    private final long misses;
    private final long getOperationCount;
    private final long putOperationCount;
    private final long setOperationCount;
    private final long removeOperationCount;
    private final long otherOperationCount;
    private final long totalGetLatency;
    private final long totalPutLatency;
    private final long totalSetLatency;
    private final long totalRemoveLatency;
    private final long evictionCount;
    private final long expirationCount;
    private final long storeLoadCount;
    private final long storeWriteCount;
    private final long storeFailureCount;
    private final long dirtyEntryCount;
    private final long oldestPendingWriteAge;
    private final long eventOperationCount;
    private final long droppedEventCount;
    private final long queryCount;
    private final long indexedQueryCount;
    private final int backupCount;
    private final Map<String, IndexStats> indexStats;
    private final @Nullable NearCacheStats nearCacheStats;

    /** What is summed over the shards. */
    private static final class Totals {
        long owned;
        long backedUp;
        long ownedBytes;
        long backedUpBytes;
        long heapBytes;
        long nativeBytes;
        long locked;
        long dirty;
        long oldestPending = Long.MAX_VALUE;

        void add(Shard shard) {
            long bytes = shard.entries.heapBytes() + shard.entries.nativeBytes();
            heapBytes += shard.entries.heapBytes();
            nativeBytes += shard.entries.nativeBytes();
            if (shard.owner == null) {
                backedUp += shard.entries.size();
                backedUpBytes += bytes;
                return;
            }
            owned += shard.entries.size();
            ownedBytes += bytes;
            locked += shard.locks.size();
            if (shard.pending != null) {
                dirty += shard.pending.size();
                oldestPending = Math.min(oldestPending, shard.pending.oldestQueuedAt());
            }
        }
    }

    MapStatistics(MapContext map) {
        Totals totals = new Totals();
        map.forEachShard(totals::add);
        MapCounters counters = map.counters();
        Store store = map.stores().own();
        Clock clock = map.clock();
        this.ownedEntryCount = totals.owned;
        this.backupEntryCount = totals.backedUp;
        this.ownedEntryMemoryCost = totals.ownedBytes;
        this.backupEntryMemoryCost = totals.backedUpBytes;
        this.heapCost = totals.heapBytes;
        this.nativeMemoryCost = totals.nativeBytes;
        this.lockedEntryCount = totals.locked;
        this.creationTime = counters.createdAt;
        this.lastAccessTime = counters.accessedAt == 0 ? 0 : clock.toWallTime(counters.accessedAt);
        this.lastUpdateTime = counters.updatedAt == 0 ? 0 : clock.toWallTime(counters.updatedAt);
        this.hits = counters.hits.sum();
        this.misses = counters.misses.sum();
        this.getOperationCount = counters.gets.count.sum();
        this.putOperationCount = counters.puts.count.sum();
        this.setOperationCount = counters.sets.count.sum();
        this.removeOperationCount = counters.removes.count.sum();
        this.otherOperationCount = counters.others.count.sum();
        this.totalGetLatency = counters.gets.nanos.sum() / 1_000_000;
        this.totalPutLatency = counters.puts.nanos.sum() / 1_000_000;
        this.totalSetLatency = counters.sets.nanos.sum() / 1_000_000;
        this.totalRemoveLatency = counters.removes.nanos.sum() / 1_000_000;
        this.evictionCount = counters.evictions.sum();
        this.expirationCount = counters.expirations.sum();
        this.storeLoadCount = store == null ? 0 : store.loadCount();
        this.storeWriteCount = store == null ? 0 : store.writeCount();
        this.storeFailureCount = store == null ? 0 : store.failureCount();
        this.dirtyEntryCount = totals.dirty;
        this.oldestPendingWriteAge = totals.dirty == 0 ? 0 : clock.now() - totals.oldestPending;
        this.eventOperationCount = map.events().deliveredCount();
        this.droppedEventCount = map.events().droppedCount();
        this.queryCount = map.queries().queryCount();
        this.indexedQueryCount = map.queries().indexedQueryCount();
        this.backupCount = map.lane().copies() - 1;
        this.indexStats = map.queries().indexStats();
        this.nearCacheStats = map.nearCache().stats();
    }

    @Override
    public long getOwnedEntryCount() {
        return ownedEntryCount;
    }

    @Override
    public long getBackupEntryCount() {
        return backupEntryCount;
    }

    @Override
    public long getOwnedEntryMemoryCost() {
        return ownedEntryMemoryCost;
    }

    @Override
    public long getBackupEntryMemoryCost() {
        return backupEntryMemoryCost;
    }

    @Override
    public long getHeapCost() {
        return heapCost;
    }

    @Override
    public long getNativeMemoryCost() {
        return nativeMemoryCost;
    }

    @Override
    public long getLockedEntryCount() {
        return lockedEntryCount;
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
        return hits;
    }

    @Override
    public long getMisses() {
        return misses;
    }

    @Override
    public long getGetOperationCount() {
        return getOperationCount;
    }

    @Override
    public long getPutOperationCount() {
        return putOperationCount;
    }

    @Override
    public long getSetOperationCount() {
        return setOperationCount;
    }

    @Override
    public long getRemoveOperationCount() {
        return removeOperationCount;
    }

    @Override
    public long getOtherOperationCount() {
        return otherOperationCount;
    }

    @Override
    public long getTotalGetLatency() {
        return totalGetLatency;
    }

    @Override
    public long getTotalPutLatency() {
        return totalPutLatency;
    }

    @Override
    public long getTotalSetLatency() {
        return totalSetLatency;
    }

    @Override
    public long getTotalRemoveLatency() {
        return totalRemoveLatency;
    }

    @Override
    public long getEvictionCount() {
        return evictionCount;
    }

    @Override
    public long getExpirationCount() {
        return expirationCount;
    }

    @Override
    public long getStoreLoadCount() {
        return storeLoadCount;
    }

    @Override
    public long getStoreWriteCount() {
        return storeWriteCount;
    }

    @Override
    public long getStoreFailureCount() {
        return storeFailureCount;
    }

    @Override
    public long getDirtyEntryCount() {
        return dirtyEntryCount;
    }

    @Override
    public long getOldestPendingWriteAge() {
        return oldestPendingWriteAge;
    }

    @Override
    public long getEventOperationCount() {
        return eventOperationCount;
    }

    @Override
    public long getDroppedEventCount() {
        return droppedEventCount;
    }

    @Override
    public long getQueryCount() {
        return queryCount;
    }

    @Override
    public long getIndexedQueryCount() {
        return indexedQueryCount;
    }

    @Override
    public int getBackupCount() {
        return backupCount;
    }

    @Override
    public Map<String, IndexStats> getIndexStats() {
        return indexStats;
    }

    @Override
    public @Nullable NearCacheStats getNearCacheStats() {
        return nearCacheStats;
    }
}
