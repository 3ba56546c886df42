package io.mapgrid.internal.store;

import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.shard.MapChange.Written;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.Mutation;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WritePath;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/** Takes one map's misses and writes to its store. Under the partition's monitor. */
final class StoreBacking implements MapHooks.Backing, MapHooks.OwnerListener {

    private final ShardedMap map;
    private final MapStores stores;
    private final StoredShards shards;
    private final LazyWriter writer;
    private final WriteThrough writeThrough;
    private final OldReleaseBacklog oldRelease;
    private final Coverage coverage;

    StoreBacking(
            ShardedMap map,
            MapStores stores,
            StoredShards shards,
            LazyWriter writer,
            WriteThrough writeThrough,
            OldReleaseBacklog oldRelease,
            Coverage coverage) {
        this.map = map;
        this.stores = stores;
        this.shards = shards;
        this.writer = writer;
        this.writeThrough = writeThrough;
        this.oldRelease = oldRelease;
        this.coverage = coverage;
    }

    @Override
    public boolean loadMiss(ShardOwner owner, Invocation invocation, Bytes key, boolean batched) {
        return !map.hasStore() || shards.of(owner).loads().isSettled(invocation, key, batched);
    }

    @Override
    public @Nullable Written route(ShardOwner owner, Invocation invocation, Mutation mutation, Written change) {
        if (!stores.isWritable()) {
            return change;
        }
        if (change.value() != null
                && !mutation.has(WriteOption.VALIDATED)
                && stores.validates()
                && ((MapCommand) invocation.command()).isCallersWrite()) {
            validateFirst(owner, invocation, mutation, new Row(change.key(), change.value(), Row.NEVER));
            return null;
        }
        PendingWrites pending = StoredShard.pendingOf(owner.shard());
        DefinitionInForce definition = map.definition();
        // What was begun before the map stopped writing behind queues behind what is pending of its key.
        boolean behind = (definition.writesBehind() && (!oldRelease.mustDrain() || stores.isFailing()))
                || (pending != null && pending.isUnwritten(change.key()));
        if (!behind) {
            writeThrough.start(shards.of(owner), invocation, change.writtenThrough(), mutation);
            return null;
        }
        // A clear flushes as it goes, which bounds what it adds.
        if (writer.get().isFull()
                && (pending == null || pending.wouldGrow(change.key()))
                && !mutation.has(WriteOption.CLEARING)) {
            throw new ReachedMaxSizeException("Refused a write to map '" + map + "': this member already has as many"
                    + " changes waiting for their stores as grid.limits.pending-writes allows");
        }
        return change.pendingFor(definition.owedStoreIds());
    }

    private void validateFirst(ShardOwner owner, Invocation invocation, Mutation mutation, Row row) {
        Callable<Mutation> validation = () -> {
            stores.validate(row);
            return mutation.and(WriteOption.VALIDATED);
        };
        owner.offload(invocation, row.key(), validation, valid -> WritePath.admitted(owner, invocation, valid));
    }

    @Override
    public void forget(ShardOwner owner, Bytes key) {
        voidLoads(owner, key);
    }

    @Override
    public void changed(ShardOwner owner, @Nullable Bytes key, @Nullable EntryEventType event) {
        voidLoads(owner, key);
        if (key == null || event == EntryEventType.EVICTED || event == EntryEventType.EXPIRED) {
            coverage.dropped();
        }
        PendingWrites pending = event == EntryEventType.EVICTED ? StoredShard.pendingOf(owner.shard()) : null;
        if (key != null && pending != null) {
            pending.hurry(key);
        }
    }

    private static void voidLoads(ShardOwner owner, @Nullable Bytes key) {
        StoredShard state = StoredShard.of(owner.shard());
        StoreOwner stored = state == null ? null : state.owner();
        if (stored != null && key != null) {
            stored.loads().invalidate(key);
        } else if (stored != null) {
            stored.loads().invalidateAll();
        }
    }

    @Override
    public boolean keepsExpiry() {
        return stores.keepsExpiry();
    }

    @Override
    public boolean hasMore() {
        return coverage.lacksRows();
    }

    @Override
    public void noteExpired() {
        coverage.dropped();
    }
}
