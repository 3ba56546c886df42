package io.mapgrid.internal.shard;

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
 * @param options of which only {@code MEMORY_ONLY}, {@code UNLOCK}, {@code CLEARING} and {@code VALIDATED} count
 * @param offered what the losing side of a split offered, if this is a merge
 */
public record Mutation(
        Bytes key,
        @Nullable Entry old,
        @Nullable WireEntry image,
        WriteOptions options,
        @Nullable EntryEventType event,
        Result result,
        @Nullable Bytes offered) {

    public Mutation(
            Bytes key,
            @Nullable Entry old,
            @Nullable WireEntry image,
            WriteOptions options,
            @Nullable EntryEventType event,
            Result result) {
        this(key, old, image, options, event, result, null);
    }

    /** A new value for the key, or with null its removal. */
    public static Mutation of(
            ShardOwner owner,
            Bytes key,
            @Nullable Entry old,
            @Nullable Bytes value,
            Lifetime lifetime,
            WriteOptions options,
            Result result) {
        boolean resets = owner.map().definition().settings().resetExpiryOnUpdate();
        WireEntry image =
                value == null ? null : owner.map().imageOf(value, old, resets ? lifetime.orDefault() : lifetime);
        boolean quiet = options.has(WriteOption.CLEARING);
        boolean eviction = value == null && options.has(WriteOption.MEMORY_ONLY);
        EntryEventType event = eviction && old != null ? EntryEventType.EVICTED : eventOf(old, image);
        return new Mutation(key, old, image, options, quiet ? null : event, result);
    }

    public static @Nullable EntryEventType eventOf(@Nullable Entry old, @Nullable WireEntry image) {
        if (image == null) {
            return old == null ? null : EntryEventType.REMOVED;
        }
        return old == null ? EntryEventType.ADDED : EntryEventType.UPDATED;
    }

    public boolean has(WriteOption option) {
        return options.has(option);
    }

    public Mutation and(WriteOption option) {
        return new Mutation(key, old, image, options.and(option), event, result, offered);
    }
}
