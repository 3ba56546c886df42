package io.mapgrid.internal.events;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import org.jspecify.annotations.Nullable;

/**
 * Which changes somebody wants. Each component is a set of {@link #kindOf kinds}.
 *
 * @param withOldValue those that must carry the value before, and the one that a merge offered
 */
public record Interest(int kinds, int withOldValue, int withValue) {

    static final Interest NONE = new Interest(0, 0, 0);

    private static final int WHOLE_MAP = kindOf(EntryEventType.CLEAR_ALL) | kindOf(EntryEventType.EVICT_ALL);

    /** What it takes to keep a copy of the map: every change to a shard, silent or not, with its new value. */
    public static final Interest EVERY_CHANGE = new Interest(~WHOLE_MAP, 0, ~WHOLE_MAP);

    static int kindOf(@Nullable EntryEventType type) {
        return type == null ? 1 : 2 << type.ordinal();
    }

    boolean wants(@Nullable EntryEventType type) {
        return (kinds & kindOf(type)) != 0;
    }

    boolean wantsOldValue(@Nullable EntryEventType type) {
        return (withOldValue & kindOf(type)) != 0;
    }

    boolean wantsValue(@Nullable EntryEventType type) {
        return (withValue & kindOf(type)) != 0;
    }

    Interest plus(Interest other) {
        return new Interest(kinds | other.kinds, withOldValue | other.withOldValue, withValue | other.withValue);
    }

    /** The part that is about no one key. */
    Interest inWholeMap() {
        return new Interest(kinds & WHOLE_MAP, 0, 0);
    }

    void writeTo(Out out) {
        out.writeInt(kinds).writeInt(withOldValue).writeInt(withValue);
    }

    static Interest read(In in) {
        return new Interest(in.readInt(), in.readInt(), in.readInt());
    }
}
