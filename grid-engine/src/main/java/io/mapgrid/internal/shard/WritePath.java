package io.mapgrid.internal.shard;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.shard.MapChange.Written;
import io.mapgrid.internal.storage.Entry;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The one way in which an entry changes. Under the partition's monitor, with the key free. */
public final class WritePath {

    private WritePath() {}

    /** Takes a mutation to the store, to memory, to the backups and to the observers, and answers the invocation. */
    public static void run(ShardOwner owner, Invocation invocation, Mutation mutation) {
        List<MapHooks.WriteCheck> checks = owner.map().hooks().writeChecks;
        for (int i = 0; i < checks.size(); i++) {
            checks.get(i).check(owner, mutation);
        }
        WireEntry image = mutation.image();
        if (image == null || owner.map().hooks().admission().admit(owner, invocation, mutation, image.value())) {
            admitted(owner, invocation, mutation);
        }
    }

    /** The rest of {@link #run}, once there is room for the value. */
    public static void admitted(ShardOwner owner, Invocation invocation, Mutation mutation) {
        ShardedMap map = owner.map();
        Bytes key = mutation.key();
        WireEntry image = mutation.image();
        Written plain = new Written(map.id(), key, image);
        Written change = mutation.has(WriteOption.UNLOCK) ? plain.unlocking() : plain;
        if (map.hasStore() && !mutation.has(WriteOption.MEMORY_ONLY)) {
            change = map.hooks().backing().route(owner, invocation, mutation, change);
            if (change == null) {
                return;
            }
        }
        if (image == null && mutation.old() == null && !change.unlocks() && !change.isPending()) {
            map.hooks().backing().forget(owner, key);
            invocation.reply(mutation.result(), owner.shard().changedAt());
            return;
        }
        long sequence = invocation.commit(marked(owner, change, mutation.old(), mutation.event()), mutation.result());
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
        append(owner, new Written(owner.map().id(), entry.key(), null), entry, why);
    }

    /** Makes a change that no caller asked for. */
    public static void append(ShardOwner owner, Written change, @Nullable Entry old, @Nullable EntryEventType event) {
        applied(owner, change, owner.append(marked(owner, change, old, event)), old, event, null, owner.self());
    }

    /** The change as it must be committed. Call it at the last moment, as a mark rests on the changes before it. */
    public static Written marked(
            ShardOwner owner, Written change, @Nullable Entry old, @Nullable EntryEventType event) {
        return change.marked(owner.map().hooks().marker().markOf(owner, change, old, event));
    }

    /** Tells everything that watches of a change that has just been applied. */
    public static void applied(
            ShardOwner owner,
            Written change,
            long sequence,
            @Nullable Entry old,
            @Nullable EntryEventType event,
            @Nullable Bytes offered,
            UUID caller) {
        ShardedMap map = owner.map();
        Bytes key = change.key();
        WireEntry image = change.image();

        if (image != null && (image.timeToLive() | image.maxIdle()) != 0) {
            owner.wakeAt(owner.shard().entries().nextExpiry());
        }

        map.changed(owner, sequence, event, key, old == null ? null : old.value(), change.value(), offered, caller);
        if (change.unlocks()) {
            owner.keyQueues().wake(key);
        }
    }
}
