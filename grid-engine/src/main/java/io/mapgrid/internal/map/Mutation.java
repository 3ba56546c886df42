package io.mapgrid.internal.map;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.storage.Entry;
import org.jspecify.annotations.Nullable;

/**
 * What a command has decided to do to its key.
 *
 * @param old the live entry, if there is one
 * @param image null to remove the entry
 * @param event what listeners are told, if anything
 * @param flags the {@link MapCommand.Write} flags {@code MEMORY_ONLY}, {@code UNLOCK} and {@code CLEARING}
 * @param offered what the losing side of a split offered, if this is a merge
 */
record Mutation(
        Bytes key,
        @Nullable Entry old,
        @Nullable Image image,
        int flags,
        @Nullable EntryEventType event,
        Result result,
        @Nullable Bytes offered) {

    Mutation(
            Bytes key,
            @Nullable Entry old,
            @Nullable Image image,
            int flags,
            @Nullable EntryEventType event,
            Result result) {
        this(key, old, image, flags, event, result, null);
    }

    /** A new value for the key, or with null its removal. */
    static Mutation of(
            ShardOwner owner,
            Bytes key,
            @Nullable Entry old,
            @Nullable Bytes value,
            Lifetime lifetime,
            int flags,
            Result result) {
        Image image = value == null ? null : owner.map.imageOf(value, old, lifetime);
        boolean quiet = (flags & MapCommand.Write.CLEARING) != 0;
        boolean eviction = value == null && (flags & MapCommand.Write.MEMORY_ONLY) != 0;
        EntryEventType event = eviction && old != null ? EntryEventType.EVICTED : eventOf(old, image);
        return new Mutation(key, old, image, flags, quiet ? null : event, result);
    }

    static @Nullable EntryEventType eventOf(@Nullable Entry old, @Nullable Image image) {
        if (image == null) {
            return old == null ? null : EntryEventType.REMOVED;
        }
        return old == null ? EntryEventType.ADDED : EntryEventType.UPDATED;
    }

    boolean is(int flag) {
        return (flags & flag) != 0;
    }
}
