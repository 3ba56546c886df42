package io.mapgrid.internal.index;

import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.IndexDefinition;
import io.mapgrid.internal.query.IndexSet;
import io.mapgrid.internal.query.Search;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/**
 * One set of indexes over all the shards of a map that this member owns, so that a look-up costs what it finds and not
 * what there are partitions. It trails each shard by that shard's {@link ChangedKeys}.
 *
 * <p>The lock guards the indexes and is taken before a partition's monitor. No write to the map ever waits for it.
 */
final class OwnedIndex {

    private final ShardedMap map;
    private final Codec codec;
    private final List<IndexDefinition> definitions;
    private final Runnable onBacklog;
    private final ReadWriteLock lock = new ReentrantReadWriteLock();
    private final IndexSet indexes;

    /** By partition; null where the shard is not indexed. Written under the write lock. */
    private final AtomicReferenceArray<@Nullable ChangedKeys> unseen;

    private volatile boolean needsRebuilding;

    OwnedIndex(ShardedMap map, List<IndexDefinition> definitions, Runnable onBacklog, Codec codec) {
        this.codec = codec;

        int partitions = map.partitions().length;
        this.map = map;
        this.definitions = definitions;
        this.onBacklog = onBacklog;
        this.indexes = new IndexSet(definitions, partitions);
        this.unseen = new AtomicReferenceArray<>(partitions);
    }

    /** Null if the indexes cannot narrow the search. */
    @Nullable
    IndexProposal propose(Search search, int[] partitions) {
        for (int partition : partitions) {
            CancellableWork.checkCurrent();
            catchUp(partition);
        }
        @Nullable ChangedKeys[] changes = new ChangedKeys[unseen.length()];
        Collection<IndexSet.Row> proposed;
        lock.readLock().lock();
        try {
            proposed = indexes.find(search, partitions);
            for (int partition : partitions) {
                changes[partition] = unseen.get(partition);
            }
        } finally {
            lock.readLock().unlock();
        }
        return proposed == null ? null : new IndexProposal(proposed, changes);
    }

    /**
     * The rows of these partitions that match, if the indexes alone can tell right now. It never waits for the lock, and
     * runs none of the application's code. Null unless each partition is {@linkplain ChangedKeys#isQuiet quiet} or empty.
     */
    IndexSet.@Nullable Matches matchAtOnce(Condition condition, BitSet partitions, int mostRows) {
        if (!lock.readLock().tryLock()) {
            return null;
        }
        try {
            for (int index = partitions.nextSetBit(0); index >= 0; index = partitions.nextSetBit(index + 1)) {
                ChangedKeys changes = unseen.get(index);
                if (changes == null ? !isOwnedAndEmpty(index) : !changes.isQuiet()) {
                    return null;
                }
            }
            IndexSet.Matches matches = indexes.match(condition, mostRows);
            if (matches != null) {
                matches.rows().removeIf(row -> !partitions.get(row.partition()) || unseen.get(row.partition()) == null);
            }
            return matches;
        } finally {
            lock.readLock().unlock();
        }
    }

    private boolean isOwnedAndEmpty(int index) {
        Partition partition = map.partitions()[index];
        synchronized (partition) {
            return partition.ownership() != null
                    && map.shardIn(partition) == null
                    && !(partition.content() instanceof PartitionShards shards && !shards.serves(map, null));
        }
    }

    /** Indexes what has changed in an owned shard, and forgets one that is no longer owned. */
    void catchUp(int index) {
        ChangedKeys changes = unseen.get(index);
        if ((changes == null || !changes.isQuiet()) && isBehind(map.partitions()[index])) {
            lock.writeLock().lock();
            try {
                update(map.partitions()[index]);
            } finally {
                lock.writeLock().unlock();
            }
        }
    }

    private boolean isBehind(Partition partition) {
        synchronized (partition) {
            Shard shard = map.shardIn(partition);
            ChangedKeys changes = unseen.get(partition.index());
            if (shard == null || changes == null) {
                return changes != null
                        || (shard != null && (isWanted(shard) || IndexedShard.of(shard).unindexed != null));
            }
            return !isWanted(shard)
                    || changes != IndexedShard.of(shard).unindexed
                    || changes.hasLostTrack()
                    || !changes.keys().isEmpty();
        }
    }

    private boolean isWanted(Shard shard) {
        return shard.owner() != null && !definitions.isEmpty();
    }

    private void update(Partition partition) {
        // Should an Error end this half way, the shard counts as not indexed.
        ChangedKeys changes = unseen.getAndSet(partition.index(), null);
        ChangedKeys fresh = null;
        Collection<Bytes> outdated = null;
        List<Entry> present = new ArrayList<>();
        synchronized (partition) {
            Shard shard = map.shardIn(partition);
            if (shard != null) {
                if (changes != null
                        && changes == IndexedShard.of(shard).unindexed
                        && !changes.hasLostTrack()
                        && isWanted(shard)) {
                    outdated = List.copyOf(changes.keys());
                    for (Bytes key : outdated) {
                        Entry entry = shard.entries().get(key);
                        if (entry != null) {
                            present.add(entry);
                        }
                    }
                    fresh = changes.continued();
                } else {
                    fresh = restart(shard, present);
                }
                IndexedShard.of(shard).unindexed = fresh;
            }
        }
        if (outdated == null) {
            indexes.removePartition(partition.index());
        } else {
            outdated.forEach(indexes::remove);
        }
        // Only a binary map's bytes are on the heap already, and are all that a query needs of a lasting entry.
        boolean binary = map.definition().settings().format() == InMemoryFormat.BINARY;
        for (Entry entry : present) {
            Bytes value = binary && entry.expiresAt() == Entry.NEVER ? entry.value() : null;
            indexes.put(entry.key(), value, new Candidate(codec, entry.key(), entry.value()));
        }
        unseen.set(partition.index(), fresh);
        needsRebuilding = indexes.needsRebuilding();
    }

    private @Nullable ChangedKeys restart(Shard shard, List<Entry> present) {
        ChangedKeys former = IndexedShard.of(shard).unindexed;
        if (former != null) {
            former.loseTrack();
        }
        if (!isWanted(shard)) {
            return null;
        }
        shard.entries().forEach(present::add);
        return new ChangedKeys(shard, size -> size + ChangedKeys.MANY, onBacklog);
    }

    boolean needsRebuilding() {
        return needsRebuilding;
    }

    List<IndexDefinition> definitions() {
        return definitions;
    }
}
