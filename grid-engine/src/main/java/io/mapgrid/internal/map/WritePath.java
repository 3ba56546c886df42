package io.mapgrid.internal.map;

import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.map.MapChange.Written;
import io.mapgrid.internal.map.MapCommand.Write;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.persistence.PendingWrites;
import io.mapgrid.internal.storage.Entry;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The one way in which an entry changes. Under the partition's monitor, with the key free. */
final class WritePath {

    private WritePath() {}

    /** Takes a mutation to the store, to memory, to the backups and to the observers, and answers the invocation. */
    static void run(ShardOwner owner, Invocation invocation, Mutation mutation) {
        Image image = mutation.image();
        if (image == null || owner.map.eviction().admit(owner, invocation, mutation, image.value())) {
            admitted(owner, invocation, mutation);
        }
    }

    /** The rest of {@link #run}, once there is room for the value. */
    static void admitted(ShardOwner owner, Invocation invocation, Mutation mutation) {
        MapContext map = owner.map;
        Bytes key = mutation.key();
        Image image = mutation.image();
        Written change = new Written(map.id(), key, image, mutation.is(Write.UNLOCK) ? Written.UNLOCK : 0);
        if (!mutation.is(Write.MEMORY_ONLY) && map.stores().isWritable()) {
            PendingWrites pending = owner.shard.pending;
            DefinitionInForce definition = map.definition();
            // What was begun before the map stopped writing behind queues behind what is pending of its key.
            boolean behind = (definition.writesBehind()
                            && (!map.mustDrain() || map.stores().isFailing()))
                    || (pending != null && pending.isUnwritten(key));
            if (!behind) {
                WriteThrough.start(
                        owner,
                        invocation,
                        new Written(map.id(), key, image, change.flags() | Written.THROUGH),
                        mutation);
                return;
            }
            // A clear flushes as it goes, which bounds what it adds.
            if (map.writeBehind().isFull()
                    && (pending == null || pending.wouldGrow(key))
                    && !mutation.is(Write.CLEARING)) {
                throw new ReachedMaxSizeException(
                        "Refused a write to map '" + map + "': this member already has as many"
                                + " changes waiting for their stores as grid.limits.pending-writes allows");
            }
            change = change.pendingFor(definition.storeIds());
        } else if (image == null && mutation.old() == null && change.flags() == 0) {
            // Whatever is being loaded may be older than what made the caller want it gone.
            owner.loads().invalidate(key);
            invocation.reply(mutation.result(), owner.shard.changedAt);
            return;
        }
        long sequence = invocation.commit(change, mutation.result());
        applied(
                owner,
                change,
                sequence,
                mutation.old(),
                mutation.event(),
                mutation.offered(),
                invocation.id().caller());
    }

    /** Removes an entry from memory on the grid's own account. */
    static void drop(ShardOwner owner, Entry entry, EntryEventType why) {
        append(owner, new Written(owner.map.id(), entry.key(), null, 0), entry, why);
    }

    /** Makes a change that no caller asked for. */
    static void append(ShardOwner owner, Written change, @Nullable Entry old, @Nullable EntryEventType event) {
        applied(
                owner,
                change,
                owner.append(change),
                old,
                event,
                null,
                owner.map.node().self());
    }

    /** Tells everything that watches of a change that has just been applied. */
    static void applied(
            ShardOwner owner,
            Written change,
            long sequence,
            @Nullable Entry old,
            @Nullable EntryEventType event,
            @Nullable Bytes offered,
            UUID caller) {
        MapContext map = owner.map;
        Bytes key = change.key();
        Image image = change.image();
        owner.loads().invalidate(key);
        if (image != null && (image.timeToLive() | image.maxIdle()) != 0) {
            owner.wakeAt(owner.shard.entries.nextExpiry());
        }
        if (event == EntryEventType.EVICTED && owner.shard.pending != null) {
            owner.shard.pending.hurry(key);
        }
        map.counters().changed(event);
        map.changed(owner, sequence, event, key, old == null ? null : old.value(), change.value(), offered, caller);
        if (change.is(Written.UNLOCK)) {
            owner.turns().wake(key);
        }
    }
}
