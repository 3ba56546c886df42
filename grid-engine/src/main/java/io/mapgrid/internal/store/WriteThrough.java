package io.mapgrid.internal.store;

import io.mapgrid.GridException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.partition.CallId;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Outcome;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Trace;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapChange.Written;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.Mutation;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WritePath;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.store.StoreChange.Abandoned;
import io.mapgrid.internal.store.StoreChange.Intended;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes one map's writes through its store. The backups are told what is intended before the store is called: should the
 * owner die during the call, the next one repeats it, so the map never keeps an older value than the store, and the
 * caller's retry finds its result.
 */
final class WriteThrough {

    private final ShardedMap map;
    private final Node node;
    private final MapStores stores;
    private final StoreExecutor executor;
    private final Batcher<Write> deletes;

    WriteThrough(ShardedMap map, Node node, MapStores stores, StoreExecutor executor) {
        this.executor = executor;
        this.map = map;
        this.node = node;
        this.stores = stores;
        this.deletes = new Batcher<>(node, executor, stores::loadBatchSize, this::deleteAll, Write::fail);
    }

    void start(StoreOwner stored, Invocation invocation, Written change, Mutation mutation) {
        ShardOwner owner = stored.shardOwner();
        Intended intent = new Intended(change, new Outcome(invocation.id(), mutation.result()));
        invocation.suspend(null);
        stored.loads().invalidate(change.key());
        Write write = new Write(stored, intent, mutation.old(), mutation.event(), mutation.offered(), invocation);
        boolean batched = mutation.has(WriteOption.CLEARING);
        owner.ownership().afterCommit(owner.append(intent), () -> write.submit(batched));
    }

    void finishInherited(StoreOwner stored, Intended intent) {
        ShardOwner owner = stored.shardOwner();
        Entry old = owner.shard().entries().get(intent.change().key());
        Write write = new Write(
                stored, intent, old, Mutation.eventOf(old, intent.change().image()), null, null);
        owner.ownership().afterCommit(owner.shard().changedAt(), () -> write.submit(false));
    }

    /** Deletes the rows of several writes in one call. */
    private void deleteAll(List<Write> batch) {
        IdentityHashMap<Row, Write> byRow = new IdentityHashMap<>();
        batch.stream().filter(Write::mayCall).forEach(write -> byRow.put(write.row, write));
        List<Row> rows = new ArrayList<>(byRow.keySet());
        List<Long> ids = map.definition().storeIds();
        List<Row> done = new ArrayList<>(rows.size());
        Throwable failure = null;
        try {
            if (!rows.isEmpty()) {
                UserCode.run(
                        map,
                        rows.stream().map(Row::key).toList(),
                        () -> Observers.causedBy(batch.get(0).trace(), () -> {
                            stores.writeAll(ids, rows, done::add);
                            return true;
                        }));
            }
        } catch (Throwable thrown) {
            // Another of the map's stores, or a member that has left, may have deleted them.
            failure = ids.size() > 1
                            || thrown instanceof OutOfMemoryError
                            || thrown.getCause() instanceof Peers.MemberLeftException
                    ? new MapStores.PartlyWrittenException(thrown)
                    : thrown;
        }
        done.forEach(row -> Objects.requireNonNull(byRow.remove(row)).succeed(ids, null));
        for (Write write : byRow.values()) {
            write.fail(Objects.requireNonNull(failure));
        }
    }

    /** One write on its way through. */
    private final class Write {
        private final StoreOwner stored;
        private final ShardOwner owner;
        private final Intended intent;
        private final Row row;
        private final long startedAt;
        private final @Nullable Entry old;
        private final @Nullable EntryEventType event;
        private final @Nullable Bytes offered;

        /** Whether the key had a stranded write, which may reach a store after this one. */
        private final boolean overtakes;

        /** Null if an earlier owner began it. */
        private final @Nullable Invocation invocation;

        Write(
                StoreOwner stored,
                Intended intent,
                @Nullable Entry old,
                @Nullable EntryEventType event,
                @Nullable Bytes offered,
                @Nullable Invocation invocation) {
            this.stored = stored;
            this.owner = stored.shardOwner();
            this.intent = intent;
            this.row = StoredShard.rowOf(intent.change(), map.clock());
            this.startedAt = owner.now();
            this.overtakes = StoredShard.pendingWrite(owner.shard(), row.key()) != null;
            this.old = old;
            this.event = event;
            this.offered = offered;
            this.invocation = invocation;
            owner.keyQueues().claim(row.key());
        }

        private @Nullable Trace trace() {
            return invocation == null ? null : invocation.trace();
        }

        private void submit(boolean batched) {
            if (batched) {
                deletes.add(this);
            } else if (invocation != null
                    && (invocation.command() instanceof MapCommand.Write
                            || invocation.command() instanceof MapCommand.Execute)) {
                executor.execute(this::call, this::fail);
            } else {
                executor.executeOwed(this::call);
            }
        }

        private void call() {
            boolean inDoubt = false;
            while (mayCall()) {

                List<Long> ids = map.definition().storeIds();
                Optional<Bytes> kept;
                try {
                    kept = UserCode.call(
                                    map,
                                    List.of(row.key()),
                                    () -> Observers.causedBy(
                                            trace(), () -> Optional.ofNullable(stores.write(ids, row))))
                            .map(value -> value.equals(row.value()) ? value : map.compress(value));
                } catch (Throwable thrown) {
                    // Memory may have run out after the store had taken the row.
                    inDoubt |= thrown instanceof OutOfMemoryError;
                    // The store that failed may be one that the map has lost meanwhile.
                    if (map.definition().storeIds().containsAll(ids)) {
                        fail(
                                inDoubt && !(thrown instanceof MapStores.PartlyWrittenException)
                                        ? new MapStores.PartlyWrittenException(thrown)
                                        : thrown);
                        break;
                    }
                    inDoubt |= thrown instanceof MapStores.PartlyWrittenException;
                    continue;
                }
                succeed(ids, kept.orElse(null));
                break;
            }
            node.flush();
        }

        /** If the lease has lapsed, tries again once it is back. */
        private boolean mayCall() {
            boolean may = stored.mayCallStore();
            if (!may) {
                owner.resume(() -> submit(false), () -> {});
            }
            return may;
        }

        private void succeed(List<Long> ids, @Nullable Bytes kept) {
            Written intended = intent.change();
            WireEntry image = intended.image();
            if (image != null && kept != null && !map.definition().writesBehind()) {
                image = image.with(kept);
            }
            if (image != null && stores.keepsExpiry()) {
                // The row has been told when it expires, and the entry must not outlive it.
                image = image.after(owner.now() - startedAt);
            }
            Written written = intended.with(image == null ? null : image.withStoredAgo(0));
            end(
                    () -> {
                        // A store that is new, is out of reach or has a stranded write of the key gets it behind.
                        List<Long> owed = map.definition().owedStoreIds();
                        return ids.containsAll(owed) && !overtakes ? written : written.pendingFor(owed);
                    },
                    intent.outcome().result(),
                    event);
        }

        private void fail(Throwable thrown) {

            DefinitionInForce definition = map.definition();
            if (definition.writesBehind()) {
                // The map no longer needs the store to take a write at once, or never did.
                end(
                        () -> intent.change().pendingFor(definition.owedStoreIds()),
                        intent.outcome().result(),
                        event);
            } else if (invocation != null && !(thrown instanceof MapStores.PartlyWrittenException)) {
                end(() -> new Abandoned(map.id(), row.key()), owner.failure(thrown), null);
            } else {
                // Only the store knows, so the entry is left to be loaded.
                GridException unknown = new OutcomeUnknownException(
                        "It is not known whether a write to map '" + map + "' reached the store: "
                                + (invocation == null
                                        ? "its owner left during the call, and repeating the call failed"
                                        : thrown.getMessage()),
                        thrown instanceof MapStores.PartlyWrittenException
                                ? Objects.requireNonNull(thrown.getCause())
                                : thrown);
                end(
                        () -> new Written(map.id(), row.key(), null),
                        owner.failure(unknown),
                        old == null ? null : EntryEventType.EVICTED);
            }
        }

        /** @param decision runs under the monitor */
        private void end(Supplier<MapChange> decision, Result result, @Nullable EntryEventType happened) {
            Runnable record = () -> {
                MapChange decided = decision.get();
                MapChange change =
                        decided instanceof Written written ? WritePath.marked(owner, written, old, happened) : decided;
                CallId call = intent.outcome().call();
                long sequence = invocation != null
                        ? invocation.commit(change, result)
                        : owner.ownership().append(change, new Outcome(call, result));
                if (change instanceof Written written) {
                    WritePath.applied(owner, written, sequence, old, happened, offered, call.caller());
                }
            };
            owner.resume(() -> owner.keyQueues().release(row.key(), record), () -> stored.wroteLate(row.key()));
        }
    }
}
