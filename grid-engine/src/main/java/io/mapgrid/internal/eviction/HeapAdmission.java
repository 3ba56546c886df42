package io.mapgrid.internal.eviction;

import io.mapgrid.GridException;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.Mutation;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WritePath;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.spi.Metric;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Holds one map to the room on the heap: a cache evicts to pay for its writes, and any other map is refused growth. */
final class HeapAdmission implements MapHooks.ChangeApplier, MapHooks.OwnerListener, MapPart {

    private final ShardedMap map;
    private final Node node;
    private final HeapGuard guard;
    private final AtomicLong refusedForHeap = new AtomicLong();
    private final AtomicLong shed = new AtomicLong();

    HeapAdmission(ShardedMap map, Node node, HeapGuard guard) {
        this.map = map;
        this.node = node;
        this.guard = guard;
    }

    /** If it is not known yet, the write waits, and is then run again or refused. */
    boolean hasHeapFor(ShardOwner owner, Invocation invocation, Mutation mutation, Bytes value) {
        Entry old = mutation.old();
        long entry = old == null
                ? mutation.key().length() + value.length()
                : value.length() - old.value().length();
        boolean pends = map.definition().writesBehind() && !mutation.has(WriteOption.MEMORY_ONLY);
        long growth = (isNative() || map.isCache() ? 0 : entry) + (pends ? value.length() + 1 : 0);
        Partition partition = owner.shard().partition();
        if (growth <= 0
                || guard.hasRoom(partition, growth)
                || !((MapCommand) invocation.command()).isCallersWrite()
                || isReserved()) {
            return true;
        }
        List<UUID> holders = partition.target();
        owner.offload(invocation, mutation.key(), () -> guard.awaitRoom(holders, growth), room -> {
            if (!room) {
                refusedForHeap.incrementAndGet();
                throw guard.refusal(map, holders);
            }
            WritePath.run(owner, invocation, mutation);
        });
        return false;
    }

    /** Integrations keep little in theirs, and may need it to release what they hold. */
    private boolean isReserved() {
        return map.name().startsWith(ReservedMaps.PREFIX);
    }

    private boolean isNative() {
        return map.definition().settings().format() == InMemoryFormat.NATIVE;
    }

    /** See {@link MapHooks.WriteAdmission#refusalToKeep}. */
    @Nullable
    GridException refusalToKeep(ShardOwner owner) {
        Partition partition = owner.shard().partition();
        if (isNative() || map.isCache() || guard.pressureOn(partition) != HeapPressure.FULL) {
            return null;
        }
        refusedForHeap.incrementAndGet();
        return guard.refusal(map, partition.target());
    }

    @Override
    public void apply(Shard shard, MapChange change, long sequence) {
        guard.changed();
    }

    @Override
    public void changed(ShardOwner owner, @Nullable Bytes key, @Nullable EntryEventType event) {
        if (key != null
                && map.isCache()
                && !isNative()
                && guard.pressureOn(owner.shard().partition()).isAtLeast(HeapPressure.TIGHT)) {
            payFor(owner, key);
        }
    }

    /** A cache takes every write, as a refused one would leave a stale value. While the heap is tight, it evicts twice as much. */
    private void payFor(ShardOwner owner, Bytes key) {
        Entry entry = owner.shard().entries().get(key);
        Partition partition = owner.shard().partition();
        if (entry != null) {
            long bytes = 2L * (key.length() + entry.value().length());
            node.afterwards(() -> {
                synchronized (partition) {
                    ShardOwner present = map.ownerIn(partition);
                    if (present != null) {
                        CacheShedding.evict(this, present, bytes);
                    }
                }
            });
        }
    }

    void countShed() {
        shed.incrementAndGet();
    }

    @Override
    public void addMetrics(MetricSink sink) {
        sink.add(Metric.HEAP_REFUSALS, refusedForHeap.get());
        sink.add(Metric.HEAP_EVICTIONS, shed.get());
    }

    ShardedMap map() {
        return map;
    }
}
