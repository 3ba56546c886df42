package io.mapgrid.internal.map;

import io.mapgrid.GridException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.map.MapChange.*;
import io.mapgrid.internal.partition.CallId;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Outcome;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.persistence.MapStores;
import io.mapgrid.internal.persistence.Row;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One write on its way through the store. The backups are told what is intended before the store is called: should the
 * owner die during the call, the next one repeats it, so the map never keeps an older value than the store, and the
 * caller's retry finds its result.
 */
final class WriteThrough {

    private final ShardOwner owner;
    private final Intended intent;
    private final Row row;
    private final long startedAt;

    /** Whether the key had a stranded write, which may reach a store after this one. */
    private final boolean overtakes;

    private final @Nullable Entry old;
    private final @Nullable EntryEventType event;
    private final @Nullable Bytes offered;

    /** Null if an earlier owner began it. */
    private final @Nullable Invocation invocation;

    private WriteThrough(
            ShardOwner owner,
            Intended intent,
            @Nullable Entry old,
            @Nullable EntryEventType event,
            @Nullable Bytes offered,
            @Nullable Invocation invocation) {
        this.owner = owner;
        this.intent = intent;
        this.row = owner.shard.rowOf(intent.change());
        this.startedAt = owner.now();
        this.overtakes = owner.shard.pendingWrite(row.key()) != null;
        this.old = old;
        this.event = event;
        this.offered = offered;
        this.invocation = invocation;
        owner.turns().claim(row.key());
    }

    static void start(ShardOwner owner, Invocation invocation, Written change, Mutation mutation) {
        Intended intent = new Intended(change, new Outcome(invocation.id(), mutation.result()));
        invocation.suspend(null);
        owner.loads().invalidate(change.key());
        WriteThrough write =
                new WriteThrough(owner, intent, mutation.old(), mutation.event(), mutation.offered(), invocation);
        boolean batched = mutation.is(MapCommand.Write.CLEARING);
        owner.ownership().afterCommit(owner.append(intent), () -> write.submit(batched));
    }

    static void finishInherited(ShardOwner owner, Intended intent) {
        Entry old = owner.shard.entries.get(intent.change().key());
        WriteThrough write = new WriteThrough(
                owner, intent, old, Mutation.eventOf(old, intent.change().image()), null, null);
        owner.ownership().afterCommit(owner.shard.changedAt, () -> write.submit(false));
    }

    private void submit(boolean batched) {
        if (batched) {
            owner.map.deletes().add(this);
        } else {
            owner.map.node().workers().execute(this::call);
        }
    }

    private void call() {
        boolean inDoubt = false;
        while (mayCall()) {
            MapContext map = owner.map;
            List<Long> stores = map.definition().storeIds();
            try {
                succeed(
                        stores,
                        UserCode.call(
                                        map,
                                        List.of(row.key()),
                                        () -> Optional.ofNullable(map.stores().write(stores, row)))
                                .orElse(null));
                break;
            } catch (Throwable thrown) {
                // The store that failed may be one that the map has lost meanwhile.
                if (map.definition().storeIds().containsAll(stores)) {
                    fail(
                            inDoubt && !(thrown instanceof MapStores.PartlyWrittenException)
                                    ? new MapStores.PartlyWrittenException(thrown)
                                    : thrown);
                    break;
                }
                inDoubt |= thrown instanceof MapStores.PartlyWrittenException;
            }
        }
        owner.map.node().flush();
    }

    /** Deletes the rows of several writes of one map in one call. */
    static void deleteAll(MapContext map, List<WriteThrough> batch) {
        IdentityHashMap<Row, WriteThrough> byRow = new IdentityHashMap<>();
        batch.stream().filter(WriteThrough::mayCall).forEach(write -> byRow.put(write.row, write));
        List<Row> rows = new ArrayList<>(byRow.keySet());
        List<Long> stores = map.definition().storeIds();
        try {
            if (!rows.isEmpty()) {
                UserCode.run(
                        map,
                        rows.stream().map(Row::key).toList(),
                        () -> map.stores()
                                .writeAll(
                                        stores,
                                        rows,
                                        row -> Objects.requireNonNull(byRow.remove(row))
                                                .succeed(stores, null)));
            }
        } catch (Throwable thrown) {
            // Another of the map's stores, or a member that has left, may have deleted them.
            Throwable failure = stores.size() > 1 || thrown.getCause() instanceof Peers.MemberLeftException
                    ? new MapStores.PartlyWrittenException(thrown)
                    : thrown;
            byRow.values().forEach(write -> write.fail(failure));
        }
    }

    /** If the lease has lapsed, tries again once it is back. */
    private boolean mayCall() {
        boolean may = owner.mayCallStore();
        if (!may) {
            owner.resume(() -> submit(false), () -> {});
        }
        return may;
    }

    private void succeed(List<Long> stores, @Nullable Bytes stored) {
        Written intended = intent.change();
        Image image = intended.image();
        if (image != null && stored != null && !owner.map.definition().writesBehind()) {
            image = image.with(stored);
        }
        if (image != null && owner.map.stores().keepsExpiry()) {
            // The row has been told when it expires, and the entry must not outlive it.
            image = image.after(owner.now() - startedAt);
        }
        Written written = new Written(intended.map(), intended.key(), image, intended.flags());
        end(
                () -> {
                    // A store that the map has got meanwhile, or one that a stranded write of the key waits for, gets
                    // it behind.
                    List<Long> inForce = owner.map.definition().storeIds();
                    return stores.containsAll(inForce) && !overtakes ? written : written.pendingFor(inForce);
                },
                intent.outcome().result(),
                event);
    }

    private void fail(Throwable thrown) {
        MapContext map = owner.map;
        DefinitionInForce definition = map.definition();
        if (definition.writesBehind()) {
            // The map no longer needs the store to take a write at once, or never did.
            end(
                    () -> intent.change().pendingFor(definition.storeIds()),
                    intent.outcome().result(),
                    event);
        } else if (invocation != null && !(thrown instanceof MapStores.PartlyWrittenException)) {
            end(() -> new Abandoned(map.id(), row.key()), map.failure(thrown), null);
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
                    () -> new Written(map.id(), row.key(), null, 0),
                    map.failure(unknown),
                    old == null ? null : EntryEventType.EVICTED);
        }
    }

    /** @param decision runs under the monitor */
    private void end(Supplier<MapChange> decision, Result result, @Nullable EntryEventType happened) {
        Runnable record = () -> {
            MapChange change = decision.get();
            CallId call = intent.outcome().call();
            long sequence = invocation != null
                    ? invocation.commit(change, result)
                    : owner.ownership().append(change, new Outcome(call, result));
            if (change instanceof Written written) {
                WritePath.applied(owner, written, sequence, old, happened, offered, call.caller());
            }
        };
        owner.resume(() -> owner.turns().release(row.key(), record), () -> owner.wroteLate(row.key()));
    }
}
