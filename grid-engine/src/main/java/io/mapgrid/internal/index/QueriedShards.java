package io.mapgrid.internal.index;

import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The shards that one query covers on one member. Each must be {@link #read} or {@link #cover}ed. */
final class QueriedShards {
    private final ShardedMap map;
    private final Codec codec;
    private final BitSet asked;
    private final BitSet covered = new BitSet();
    private final long[] sequences;
    private final List<CompletableFuture<Boolean>> commits = new ArrayList<>();

    QueriedShards(ShardedMap map, Codec codec, BitSet asked) {
        this.map = map;
        this.codec = codec;
        this.asked = asked;
        this.sequences = new long[map.partitions().length];
    }

    Codec codec() {
        return codec;
    }

    int[] partitions() {
        int[] indexes = new int[asked.cardinality()];
        for (int i = 0, index = -1; i < indexes.length; i++) {
            index = asked.nextSetBit(index + 1);
            indexes[i] = index;
        }
        return indexes;
    }

    /** For each partition, the last change that its reading includes; 0 for those not read. */
    synchronized long[] sequences() {
        return sequences;
    }

    /** Counts a partition as read. The caller knows that it is owned and committed, and adds nothing to the answer. */
    synchronized void cover(int index, long sequence) {
        covered.set(index);
        sequences[index] = sequence;
    }

    /**
     * Runs a function under the partition's monitor, at most once for each partition. Returns null without running
     * it if the map has nothing there or the partition has moved. It may be called from several threads.
     */
    <T> @Nullable T read(int index, Function<Shard, @Nullable T> function) {
        Partition partition = map.partitions()[index];
        synchronized (partition) {
            Ownership ownership = partition.ownership();
            if (ownership == null && !(partition.servesStaleReads() && map.readQuorum() <= 1)) {
                return null;
            }
            Shard shard = map.shardIn(partition);
            if (partition.content() instanceof PartitionShards shards && !shards.serves(map, shard)) {
                return null;
            }
            synchronized (this) {
                cover(index, shard == null ? 0 : shard.positionOf(shard.changedAt()));
                if (shard != null
                        && shard.owner() != null
                        && ownership != null
                        && !ownership.isCommitted(shard.changedAt())) {
                    commits.add(shard.owner().committed());
                }
            }
            return shard == null ? null : function.apply(shard);
        }
    }

    BitSet covered() {
        return covered;
    }

    /** Waits until the backups have what was read, or {@link System#nanoTime()} passes the deadline. */
    boolean areCommittedBy(long deadline) {
        return commits.stream().allMatch(commit -> Futures.isTrueBy(commit, deadline));
    }
}
