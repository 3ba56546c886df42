package io.mapgrid.internal.persistence;

import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.partition.Durability;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardsSnapshot;
import io.mapgrid.internal.shard.StoreRecords;
import java.util.List;

/** Which of a copy's changes its lane keeps on disk. Locks are never kept. Under the partition's monitor. */
final class KeptChanges {
    private final StoreRecords stores;

    KeptChanges(StoreRecords stores) {
        this.stores = stores;
    }

    boolean keeps(Partition partition, Content content, Change any) {
        MapChange change = (MapChange) any;
        if (change instanceof MapChange.Locked || change instanceof MapChange.Unlocked) {
            return false;
        }
        return keepsEntries(partition)
                || change instanceof MapChange.Arrival
                || change instanceof MapChange.Departed
                || stores.isAffectedBy(((PartitionShards) content).find(change.map()), change);
    }

    List<Change> keptOf(Partition partition, Content content, List<Change> changes) {
        return changes.stream()
                .filter(change -> keeps(partition, content, change))
                .toList();
    }

    /** Whether the change has given out its sequence number, as a fencing token. */
    static boolean spendsSequence(Change change) {
        return change instanceof MapChange.Locked;
    }

    /** A shard's move is recorded in two partitions, and a power cut must not undo the first step and leave the second. */
    static boolean needsSync(Change change) {
        return change instanceof MapChange.Departed
                || (change instanceof MapChange.Arrival arrival && arrival.carryover() != null);
    }

    Content.Snapshot snapshot(Partition partition, Content content) {
        return new ShardsSnapshot(((PartitionShards) content).all(), true, keepsEntries(partition));
    }

    /** About how many bytes a snapshot would have. */
    long bytesOf(Partition partition, Content content) {
        long bytes = 0;
        for (Shard shard : ((PartitionShards) content).all()) {
            bytes += stores.unstoredBytes(shard);
            if (keepsEntries(partition)) {
                bytes += shard.entries().heapBytes() + shard.entries().nativeBytes();
            }
        }
        return bytes;
    }

    /**
     * After a replay. Where entries are not kept, those that the replay made may have been evicted or reloaded since. Only the
     * pending ones stay, as the store cannot name them.
     */
    void finishReplay(Content content) {
        for (Shard shard : ((PartitionShards) content).all()) {
            if (!keepsEntries(shard.partition())) {
                List<MapChange> unstored = stores.unstoredEntries(shard);
                long sequence = shard.changedAt();
                content.apply(new MapChange.Cleared(shard.map().id(), List.of(), true, null), sequence);
                unstored.forEach(entry -> content.apply(entry, sequence));
            }
        }
    }

    private static boolean keepsEntries(Partition partition) {
        return partition.lane().durability() == Durability.ENTRIES;
    }
}
