package io.mapgrid.internal.store;

import io.mapgrid.MapStoreException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapCommand.Execute;
import io.mapgrid.internal.shard.MapCommand.Keyed;
import io.mapgrid.internal.shard.MapCommand.Write;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.Mutation;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WritePath;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.store.StoreCommand.Flush;
import io.mapgrid.internal.store.StoreCommand.Load;
import io.mapgrid.internal.store.StoreCommand.Rewrite;
import io.mapgrid.internal.store.StoreCommand.UnstoredKeys;
import java.util.Objects;
import java.util.concurrent.Callable;

/** Runs one map's {@link StoreCommand}s, and holds the other commands back until the store is ready for them. */
final class StoreCommands implements MapHooks.CommandGate, MapHooks.CommandHandler {

    private final ShardedMap map;
    private final MapStores stores;
    private final StoredShards shards;
    private final LazyWriter writer;

    StoreCommands(ShardedMap map, MapStores stores, StoredShards shards, LazyWriter writer) {
        this.map = map;
        this.stores = stores;
        this.shards = shards;
        this.writer = writer;
    }

    @Override
    public boolean mayRun(ShardOwner owner, Invocation invocation, MapCommand command) {
        return !map.hasStore()
                || !(command instanceof Keyed keyed)
                || (isStoreOpen(owner, invocation, keyed.key()) && isBacklogWritten(owner, invocation, keyed));
    }

    /** What a command does depends on what kind of store the map has, so that is made first. */
    private boolean isStoreOpen(ShardOwner owner, Invocation invocation, Bytes key) {
        if (stores.isOpen()) {
            return true;
        }
        if (owner.keyQueues().isFree(invocation, key)) {
            Callable<Boolean> open = () -> {
                stores.open();
                return true;
            };
            owner.offload(invocation, key, open, opened -> owner.rerun(invocation));
        }
        return false;
    }

    /** A write-through waits for what is pending of its key from when the map wrote behind, and fails if that does. */
    private boolean isBacklogWritten(ShardOwner owner, Invocation invocation, Keyed command) {
        PendingWrites pending = map.definition().writesBehind() ? null : StoredShard.pendingOf(owner.shard());
        boolean reachesStore = command instanceof Write write
                ? !write.has(WriteOption.MEMORY_ONLY)
                : command instanceof Execute && command.writes();
        if (pending == null || !reachesStore || !pending.isUnwritten(command.key())) {
            return true;
        }
        if (pending.expedite(command.key(), !invocation.hasWaited())) {
            throw new MapStoreException("Refused a write to map '" + map
                    + "': its store has not taken an earlier change of the key, which was written behind. It said: "
                    + writer.get().lastFailure());
        }
        writer.get().tryAgain();
        owner.keyQueues().await(invocation, command.key(), false);
        return false;
    }

    @Override
    public boolean run(ShardOwner owner, Invocation invocation, MapCommand command) {
        Shard shard = owner.shard();
        if (command instanceof Load && !map.hasStore()) {
            invocation.reply(Result.YES, shard.changedAt());
        } else if (command instanceof Load load) {
            shards.of(owner).loads().load(invocation, load);
        } else if (command instanceof Rewrite rewrite) {
            rewrite(owner, invocation, rewrite.key());
        } else if (command instanceof Flush flush) {
            invocation.reply(flush(owner, flush), shard.changedAt());
        } else if (command instanceof UnstoredKeys) {
            invocation.reply(keysOnlyPending(shard), shard.changedAt());
        } else {
            return false;
        }
        return true;
    }

    static void rewrite(ShardOwner owner, Invocation invocation, Bytes key) {
        if (!owner.keyQueues().isFree(invocation, key)) {
            return;
        }
        Entry entry = owner.live(key);
        PendingWrite pending = StoredShard.pendingWrite(owner.shard(), key);
        // A write that is pending may be in flight and land before the late one's effect is undone, so it is repeated.
        Disputes disputes = StoredShard.disputesOf(owner.shard());
        Row row = pending != null ? pending.row() : disputes != null ? disputes.rowOf(key) : null;
        Bytes value = row != null ? row.value() : entry != null ? entry.value() : null;
        if (row == null && entry == null) {
            invocation.reply(Result.NO, 0);
            return;
        }
        WireEntry image = value == null ? null : owner.map().imageOf(value, entry, Lifetime.UNCHANGED);
        WritePath.run(owner, invocation, new Mutation(key, entry, image, WriteOptions.NONE, null, Result.YES));
    }

    private Result flush(ShardOwner owner, Flush flush) {
        PendingWrites pending = StoredShard.pendingOf(owner.shard());
        if (pending == null) {
            return Result.NO;
        }
        boolean begins = flush.upTo() == Flush.BEGIN;
        long upTo = begins ? owner.sequence() : flush.upTo();
        PendingWrites.Outstanding outstanding = pending.flush(upTo, begins);
        if (begins) {
            writer.get().tryAgain();
        }
        return new Flush.Progress(
                        upTo,
                        outstanding.count(),
                        outstanding.keys(),
                        writer.get().lastFailure())
                .toResult();
    }

    private static Result keysOnlyPending(Shard shard) {
        Out out = new Out();
        PendingWrites pending = StoredShard.pendingOf(shard);
        if (pending != null) {
            pending.keys().stream()
                    .filter(key ->
                            Objects.requireNonNull(pending.latest(key)).row().value() != null
                                    && !shard.entries().contains(key))
                    .forEach(out::writeBytes);
        }
        return Result.of(0, out.toBytes());
    }
}
