package io.mapgrid.internal.journal;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.shard.MapChange;
import org.jspecify.annotations.Nullable;

/** @param time when it happened, on this member's clock */
record Event(
        EntryEventType type,
        Bytes key,
        @Nullable Bytes oldValue,
        @Nullable Bytes value,
        long time) {

    private static final EntryEventType[] TYPES = EntryEventType.values();

    int size() {
        return 16 + key.length() + (oldValue == null ? 0 : oldValue.length()) + (value == null ? 0 : value.length());
    }

    void writeTo(Out out, long now) {
        out.writeEnum(type)
                .writeBytes(key)
                .writeBytes(oldValue)
                .writeBytes(value)
                .writeLong(now - time);
    }

    /** It outlives the message that brought it. */
    static Event read(In in, long now) {
        return new Event(
                in.readEnum(TYPES),
                in.readBytes().compact(),
                compact(in.readNullableBytes()),
                compact(in.readNullableBytes()),
                now - in.readLong());
    }

    /** With the key and the value of the change that it describes. */
    Event of(MapChange.Written change) {
        return new Event(type, change.key().compact(), oldValue, compact(change.value()), time);
    }

    private static @Nullable Bytes compact(@Nullable Bytes bytes) {
        return bytes == null ? null : bytes.compact();
    }
}
