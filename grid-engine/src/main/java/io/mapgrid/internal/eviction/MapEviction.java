package io.mapgrid.internal.eviction;

import io.mapgrid.GridException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.EvictionDefinition;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.Mutation;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WritePath;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.storage.EntryTable;
import io.mapgrid.internal.storage.EntryTables;
import io.mapgrid.internal.storage.Evictor;
import io.mapgrid.internal.storage.OwnedShards;
import io.mapgrid.internal.storage.SizeLimit;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one map within its limit on this member.
 *
 * <p>The thread that made the map too large evicts as soon as it has left the partition's monitor, before it sends its
 * answer. A write waits for its room first in two cases: when the heap or native memory is full, since it may have to be refused,
 * and when a user's comparator must run on a worker, which writers would otherwise outrun.
 */
final class MapEviction implements MapHooks.WriteAdmission, MapHooks.OwnerListener, MapHooks.CallListener, MapPart {

    private final ShardedMap map;
    private final Node node;
    private final EntryTables tables;
    private final EvictionService evictions;

    private final HeapAdmission heap;
    private final ClusterCount clusterCount;
    private final AtomicBoolean trimming = new AtomicBoolean();

    /** Null until the map has a policy, so that other maps pay nothing. */
    private volatile @Nullable Evictor evictor;

    private volatile boolean uncounted;
    private volatile boolean isNative;
    private volatile Evictor.Rule configured;

    /** The limit that was set at run time, if one was. Guarded by this. */
    private RuntimeLimits.@Nullable Setting setting;

    MapEviction(ShardedMap map, EvictionService evictions, HeapAdmission heap, Node node, EntryTables tables) {
        this.heap = heap;
        this.node = node;
        this.tables = tables;

        this.map = map;
        this.evictions = evictions;
        this.isNative = map.definition().settings().format() == InMemoryFormat.NATIVE;
        this.clusterCount = new ClusterCount(map, node);
        this.configured = ruleOf(map, node.codec());
        if (evicts(configured)) {
            evictor = newEvictor(configured);
        }
    }

    /** A member that lacks the comparator that is in force evicts the least recently used entry in its place. */
    private static Evictor.Rule ruleOf(ShardedMap map, Codec codec) {
        EvictionDefinition rule = map.definition().settings().eviction();
        boolean compares = !rule.comparator().isEmpty();
        UserComparator order = compares
                        && rule.comparator()
                                .equals(EvictionDefinition.of(map.config().eviction())
                                        .comparator())
                ? UserComparator.of(map, codec)
                : null;
        EvictionPolicy policy =
                compares && order == null && rule.policy() == EvictionPolicy.NONE ? EvictionPolicy.LRU : rule.policy();
        return new Evictor.Rule(
                new SizeLimit(rule.maxSizePolicy(), rule.size()),
                policy,
                order,
                rule.sampleCount(),
                rule.batchSize(),
                rule.percentage());
    }

    @Override
    public synchronized void redefined(DefinitionInForce former) {
        if (!map.definition().differsFrom(former)) {
            return;
        }
        isNative = map.definition().settings().format() == InMemoryFormat.NATIVE;
        configured = ruleOf(map, node.codec());
        registered(setting);
        uncounted = evictor != null;
    }

    @Override
    public boolean admit(ShardOwner owner, Invocation invocation, Mutation mutation, Bytes value) {
        if (!heap.hasHeapFor(owner, invocation, mutation, value)) {
            return false;
        }
        Evictor current = evictor;
        Bytes key = mutation.key();
        Entry old = mutation.old();
        int partition = owner.shard().partition().index();
        int added = old == null ? 1 : 0;
        long needed = isNative ? footprint(key, value) - (old == null ? 0 : footprint(key, old.value())) : 0;
        if (needed > 0 && needed > evictions.freeNativeMemory()) {
            // The entry that is replaced may be among the evictable ones, and must not be counted twice.
            if (!evictions.couldFree(nativeEvictor() != null ? footprint(key, value) : needed)) {
                throw noRoom();
            }
            owner.offload(invocation, key, () -> evictions.free(needed), freed -> {
                if (!freed) {
                    throw noRoom();
                }
                // Another write may have taken the room.
                WritePath.run(owner, invocation, mutation);
            });
            return false;
        }
        if (current != null && current.rule().order() != null && current.isOver(partition, added)) {
            Callable<Boolean> makeRoom = () -> {
                current.trim(partition, added, key, Runnable::run);
                return true;
            };
            owner.offload(invocation, key, makeRoom, made -> WritePath.admitted(owner, invocation, mutation));
            return false;
        }
        return true;
    }

    @Override
    public @Nullable GridException refusalToKeep(ShardOwner owner) {
        return heap.refusalToKeep(owner);
    }

    @Override
    public long entryLimit() {
        Evictor current = evictor;
        return current == null || !evicts(current.rule())
                ? Long.MAX_VALUE
                : current.rule().limit().mostEntries(evictions.dataMembers(), map.partitions().length);
    }

    @Override
    public boolean isOutOfRoom(ShardOwner owner) {
        Evictor current = evictor;
        return current != null
                && ((entryLimit() == Long.MAX_VALUE
                                && current.isOver(owner.shard().partition().index(), 0))
                        || (nativeEvictor() != null && evictions.freeNativeMemory() < 0));
    }

    /** Any room that the value needs is made just afterwards. */
    @Override
    public @Nullable GridException refusalOfLoaded(ShardOwner owner, Bytes key, Bytes value) {
        return owner.shard().entries().hasRoomFor(key.length() + value.length())
                        || evictions.couldFree(footprint(key, value))
                ? null
                : noRoom();
    }

    private static long footprint(Bytes key, Bytes value) {
        return EntryTables.nativeFootprint(key.length() + value.length());
    }

    private ReachedMaxSizeException noRoom() {
        return new ReachedMaxSizeException("Refused an entry of map '" + map + "': " + tables.nativeUsed() + " of "
                + tables.nativeCap() + " bytes of native memory are in use, and eviction cannot free enough. Raise"
                + " grid.native-memory-size, or give native maps an eviction.policy");
    }

    @Override
    public void changed(ShardOwner owner, @Nullable Bytes key, @Nullable EntryEventType event) {
        Evictor current = evictor;
        int partition = owner.shard().partition().index();
        if (current != null) {
            boolean grew = current.count(partition, owner.shard().entries());
            if (key == null) {
                clusterCount.forgetOthers();
            } else if (grew && current.isOver(partition, 0)) {
                node.afterwards(() -> trimAfterWrite(current, partition, key));
            }
        }
        if (isNative) {
            evictions.returnToCapAfterwards();
        }
    }

    /**
     * On a caller whose call has ended. A worker may have made the change and not yet the room, and the caller must not
     * find the map over its limit.
     */
    @Override
    public void ended(MapCommand.Keyed command) {
        Bytes key = command.key();
        Evictor current = evictor;
        if (current == null) {
            return;
        }
        Partition partition = map.partitionOf(key);
        // The answer is given before the change is counted, both under this monitor.
        synchronized (partition) {
            if (!current.isOver(partition.index(), 0)) {
                return;
            }
        }
        trimAfterWrite(current, partition.index(), key);
        node.flush();
    }

    private void trimAfterWrite(Evictor current, int partition, Bytes key) {
        if (current.rule().order() == null) {
            current.trim(partition, 0, key, this::onWorker);
        } else {
            trimInBackground(current);
        }
    }

    @Override
    public void gained(ShardOwner owner) {
        Evictor current = evictor;
        if (current != null) {
            current.count(owner.shard().partition().index(), owner.shard().entries());
        }
    }

    @Override
    public void lost(ShardOwner owner) {
        Evictor current = evictor;
        if (current != null) {
            current.forget(owner.shard().partition().index());
        }
    }

    /** From the registry, which tells of one change at a time: a limit set at run time, or with null none. */
    synchronized void registered(RuntimeLimits.@Nullable Setting setting) {
        this.setting = setting;
        Evictor.Rule rule = setting == null
                ? configured
                : new Evictor.Rule(
                        new SizeLimit(MaxSizePolicy.CLUSTER_WIDE, setting.maxSize()),
                        setting.policy(),
                        setting.policy() == EvictionPolicy.NONE ? configured.order() : null,
                        configured.sampleCount(),
                        configured.batchSize(),
                        configured.percentage());
        clusterCount.setLimit(rule.limit());
        Evictor current = evictor;
        if (current != null) {
            current.setRule(rule);
        } else if (evicts(rule)) {
            evictor = newEvictor(rule);
            uncounted = true;
        }
    }

    /** With no monitor held: the entries that this member owns, counted now if the limit is new. */
    long countOwned() {
        Evictor current = evictor;
        if (uncounted) {
            map.forEachShard(shard -> {
                if (shard.owner() != null) {
                    gained(shard.owner());
                }
            });
            uncounted = false;
        }
        return current == null ? 0 : current.ownedEntries();
    }

    /** On the control thread: catches up with what no write will, such as a new partition or a released lock. */
    void tick(long now) {
        Evictor current = evictor;
        if (current != null) {
            clusterCount.tick(now, countOwned());
            if (current.isOver()) {
                trimInBackground(current);
            }
        }
    }

    /** On a worker. */
    void trimAll() {
        Evictor current = evictor;
        if (current != null) {
            current.trimAll(node::flush);
        }
    }

    private void trimInBackground(Evictor current) {
        node.workers().execute(trimming, () -> {
            current.trimAll(node::flush);
            node.flush();
        });
    }

    private void onWorker(Runnable task) {
        node.workers().execute(() -> {
            task.run();
            node.flush();
        });
    }

    SizeLimit limit() {
        Evictor current = evictor;
        return (current == null ? configured : current.rule()).limit();
    }

    ClusterCount clusterCount() {
        return clusterCount;
    }

    ShardedMap map() {
        return map;
    }

    /** The evictor, if the map's entries are in native memory and may be given up for others. */
    @Nullable
    Evictor nativeEvictor() {
        Evictor current = evictor;
        return isNative && current != null && evicts(current.rule()) ? current : null;
    }

    private int copies() {
        return Math.min(map.lane().copies(), evictions.dataMembers());
    }

    private static boolean evicts(Evictor.Rule rule) {
        return rule.order() != null || rule.policy() != EvictionPolicy.NONE;
    }

    private Evictor newEvictor(Evictor.Rule rule) {
        clusterCount.setLimit(rule.limit());
        return new Evictor(rule, map.partitions().length, this::visit, new Gauges());
    }

    private void visit(int index, Consumer<OwnedShards.Shard> visitor) {
        Partition partition = map.partitions()[index];
        synchronized (partition) {
            ShardOwner owner = map.ownerIn(partition);
            if (owner != null) {
                visitor.accept(new Owned(owner));
            }
        }
    }

    private record Owned(ShardOwner owner) implements OwnedShards.Shard {
        @Override
        public EntryTable entries() {
            return owner.shard().entries();
        }

        @Override
        public boolean isEvictable(Bytes key) {
            return owner.isEvictable(key);
        }

        @Override
        public boolean evict(Bytes key) {
            return owner.evict(key);
        }
    }

    private final class Gauges implements SizeLimit.Gauges {
        @Override
        public int copies() {
            return MapEviction.this.copies();
        }

        @Override
        public long share() {
            return clusterCount.share();
        }

        @Override
        public long freeHeap() {
            return evictions.freeHeap();
        }

        @Override
        public long nativeCap() {
            return tables.nativeCap();
        }

        @Override
        public long nativeUsed() {
            return tables.nativeUsed();
        }
    }
}
