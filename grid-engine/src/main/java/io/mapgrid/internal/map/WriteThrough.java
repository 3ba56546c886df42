package io.mapgrid.internal.map;

import io.mapgrid.GridException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.map.MapChange.*;
import io.mapgrid.internal.partition.CallId;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Outcome;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.persistence.Row;
import io.mapgrid.internal.persistence.Store;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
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
        if (mayCall()) {
            try {
                Store store = Objects.requireNonNull(owner.map.store());
                succeed(UserCode.call(owner.map, List.of(row.key()), () -> Optional.ofNullable(store.write(row)))
                        .orElse(null));
            } catch (Throwable thrown) {
                fail(thrown);
            }
        }
        owner.map.node().flush();
    }

    /** Deletes the rows of several writes of one map in one call. */
    static void deleteAll(MapContext map, List<WriteThrough> batch) {
        IdentityHashMap<Row, WriteThrough> byRow = new IdentityHashMap<>();
        batch.stream().filter(WriteThrough::mayCall).forEach(write -> byRow.put(write.row, write));
        List<Row> rows = new ArrayList<>(byRow.keySet());
        try {
            if (!rows.isEmpty()) {
                UserCode.run(
                        map,
                        rows.stream().map(Row::key).toList(),
                        () -> Objects.requireNonNull(map.store())
                                .writeAll(
                                        rows,
                                        row -> Objects.requireNonNull(byRow.remove(row))
                                                .succeed(null)));
            }
        } catch (Throwable thrown) {
            byRow.values().forEach(write -> write.fail(thrown));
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

    private void succeed(@Nullable Bytes stored) {
        Written intended = intent.change();
        Image image = intended.image() == null || stored == null
                ? null
                : intended.image().with(stored);
        if (image != null && Objects.requireNonNull(owner.map.store()).keepsExpiry()) {
            // The row has been told when it expires, and the entry must not outlive it.
            image = image.after(owner.now() - startedAt);
        }
        end(
                new Written(intended.map(), intended.key(), image, intended.flags()),
                intent.outcome().result(),
                event);
    }

    private void fail(Throwable thrown) {
        if (invocation != null) {
            end(new Abandoned(owner.map.id(), row.key()), owner.map.failure(thrown), null);
            return;
        }
        // The earlier owner's call may have got through. Only the store knows, so the entry is left to be loaded.
        GridException unknown = new OutcomeUnknownException(
                "It is not known whether a write to map '" + owner.map
                        + "' reached the store: its owner left during the call, and repeating the call failed",
                thrown);
        end(
                new Written(owner.map.id(), row.key(), null, 0),
                owner.map.failure(unknown),
                old == null ? null : EntryEventType.EVICTED);
    }

    private void end(MapChange change, Result result, @Nullable EntryEventType happened) {
        Runnable record = () -> {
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
