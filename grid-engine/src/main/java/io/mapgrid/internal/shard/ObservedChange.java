package io.mapgrid.internal.shard;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A change as its observers on the owner get it: after the synchronous backups have it, and in the partition's order.
 *
 * @param type null for a change that listeners are not told of, such as a new lifetime or a part of a clear
 * @param key null when the whole shard was cleared
 * @param offered what the losing side of a split offered, if the change is a merge
 * @param caller the member that asked for it
 */
public record ObservedChange(
        int partition,
        long sequence,
        @Nullable EntryEventType type,
        @Nullable Bytes key,
        @Nullable Bytes oldValue,
        @Nullable Bytes value,
        @Nullable Bytes offered,
        UUID caller) {}
