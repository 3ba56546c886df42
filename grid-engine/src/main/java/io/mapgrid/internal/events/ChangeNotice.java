package io.mapgrid.internal.events;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A committed change on its way to listeners.
 *
 * @param partition {@link #WHOLE_MAP} for the end of a clear or an evictAll, which its caller announces
 * @param type null for a change that listeners are not told of, such as a new lifetime
 * @param key null if the change is to a whole shard or map
 * @param caller the member that asked for the change
 * @param entries how many entries a change to the whole map removed
 */
public record ChangeNotice(
        int partition,
        long epoch,
        long sequence,
        @Nullable EntryEventType type,
        @Nullable Bytes key,
        @Nullable Bytes oldValue,
        @Nullable Bytes value,
        @Nullable Bytes mergingValue,
        UUID caller,
        int entries) {

    static final int WHOLE_MAP = -1;

    private static final EntryEventType[] TYPES = EntryEventType.values();
    private static final int OVERHEAD = 160;

    public static ChangeNotice ofWholeMap(EntryEventType type, UUID caller, int entries) {
        return new ChangeNotice(WHOLE_MAP, 0, 0, type, null, null, null, null, caller, entries);
    }

    public boolean isOfWholeMap() {
        return partition == WHOLE_MAP;
    }

    /** Without the values that are not wanted, and holding on to no larger buffer. */
    ChangeNotice keptFor(Interest interest) {
        boolean before = interest.wantsOldValue(type);
        return new ChangeNotice(
                partition,
                epoch,
                sequence,
                type,
                compact(key),
                before ? compact(oldValue) : null,
                interest.wantsValue(type) ? compact(value) : null,
                before ? compact(mergingValue) : null,
                caller,
                entries);
    }

    /** About how much heap it takes. */
    long weight() {
        return OVERHEAD + length(key) + length(oldValue) + length(value) + length(mergingValue);
    }

    void writeTo(Out out, Interest interest) {
        boolean before = interest.wantsOldValue(type);
        out.writeInt(partition).writeLong(epoch).writeLong(sequence).writeBoolean(type != null);
        if (type != null) {
            out.writeEnum(type);
        }
        out.writeBytes(key)
                .writeBytes(before ? oldValue : null)
                .writeBytes(interest.wantsValue(type) ? value : null)
                .writeBytes(before ? mergingValue : null)
                .writeUuid(caller)
                .writeInt(entries);
    }

    static ChangeNotice read(In in) {
        return new ChangeNotice(
                in.readInt(),
                in.readLong(),
                in.readLong(),
                in.readBoolean() ? in.readEnum(TYPES) : null,
                in.readNullableBytes(),
                in.readNullableBytes(),
                in.readNullableBytes(),
                in.readNullableBytes(),
                in.readUuid(),
                in.readInt());
    }

    private static @Nullable Bytes compact(@Nullable Bytes bytes) {
        return bytes == null ? null : bytes.compact();
    }

    private static long length(@Nullable Bytes bytes) {
        return bytes == null ? 0 : bytes.length();
    }
}
