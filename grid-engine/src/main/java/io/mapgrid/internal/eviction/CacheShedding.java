package io.mapgrid.internal.eviction;

import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.storage.EntryTable;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/** Evicts from the caches to free heap: from the largest cache, and there what has gone unused for longest. */
final class CacheShedding {

    /** One cache's heap on this member. */
    static final class Size {
        final HeapAdmission cache;
        long owned;
        long held;

        Size(HeapAdmission cache) {
            this.cache = cache;
        }
    }

    private static final int SAMPLES = 5;

    /** Each visit holds a partition's monitor. */
    private static final int MOST_AT_A_VISIT = 512;

    private final Node node;
    private final List<Size> sizes;

    /** Measures the caches among the maps. With no monitor held. */
    CacheShedding(Node node, Stream<HeapAdmission> maps) {
        this.node = node;
        this.sizes = maps.filter(map -> map.map().isCache())
                .map(CacheShedding::measure)
                .toList();
    }

    private static Size measure(HeapAdmission cache) {
        Size size = new Size(cache);
        cache.map().forEachShard(shard -> {
            long bytes = shard.entries().heapBytes();
            size.held += bytes;
            size.owned += shard.owner() != null ? bytes : 0;
        });
        return size;
    }

    /** What the caches took, backups included. */
    long heldBytes() {
        return sizes.stream().mapToLong(size -> size.held).sum();
    }

    /**
     * Evicts this member's part of what would free these bytes on every member, given that the others do the same.
     *
     * @return whether it evicted anything
     */
    boolean shed(long bytes) {
        long left = bytes;
        List<Size> largestFirst = sizes.stream()
                .filter(size -> size.owned > 0)
                .sorted(Comparator.comparingLong((Size size) -> size.held).reversed())
                .toList();
        for (Size size : largestFirst) {
            if (left > 0) {
                // No cache loses all while another could give some.
                double part = Math.min(largestFirst.size() > 1 ? 0.5 : 1, (double) left / size.held);
                left -= (long) ((double) evictPart(size, part) / size.owned * size.held);
            }
        }
        return left < bytes;
    }

    private long evictPart(Size size, double part) {
        ShardedMap map = size.cache.map();
        Partition[] partitions = map.partitions();
        int first = ThreadLocalRandom.current().nextInt(partitions.length);
        long wanted = (long) Math.ceil(size.owned * part);
        long freed = 0;
        for (int i = 0; i < partitions.length && freed < wanted; i++) {
            Partition partition = partitions[(first + i) % partitions.length];
            synchronized (partition) {
                ShardOwner owner = map.ownerIn(partition);
                if (owner != null) {
                    freed += evict(size.cache, owner, (long)
                            Math.ceil(owner.shard().entries().heapBytes() * part));
                }
            }
            node.flush();
        }
        return freed;
    }

    /** Under the monitor. Returns the bytes that it freed. */
    static long evict(HeapAdmission cache, ShardOwner owner, long bytes) {
        EntryTable entries = owner.shard().entries();
        long before = entries.heapBytes();
        for (int i = 0; i < MOST_AT_A_VISIT && before - entries.heapBytes() < bytes; i++) {
            Entry victim = null;
            for (int sample = 0; sample < SAMPLES; sample++) {
                Entry other = entries.sample(ThreadLocalRandom.current());
                if (other != null
                        && owner.isEvictable(other.key())
                        && (victim == null || other.accessedAt() < victim.accessedAt())) {
                    victim = other;
                }
            }
            if (victim == null) {
                break;
            }
            if (owner.evict(victim.key())) {
                cache.countShed();
            }
        }
        return before - entries.heapBytes();
    }
}
