package io.mapgrid.internal.executor;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import org.jspecify.annotations.Nullable;

/**
 * What came of a task on the member that it was sent to.
 *
 * @param value the encoded result or failure, if the kind has one
 */
record TaskOutcome(Kind kind, @Nullable Bytes value) {

    /** On the wire by position, so new ones go last. */
    enum Kind {
        RETURNED,
        /** It threw, or the queue was full. */
        FAILED,
        /** Not started: the member lacks a class, a field or a bean of the task. */
        UNREADABLE,
        /** Not started: the member is stopping. */
        TURNED_AWAY,
        /** It was running when the member stopped. */
        INTERRUPTED,
        CANCELLED,
        /** The member never got the task, or no longer remembers it. */
        UNKNOWN
    }

    static TaskOutcome of(Kind kind) {
        return new TaskOutcome(kind, null);
    }

    static TaskOutcome read(Bytes bytes) {
        In in = new In(bytes);
        return new TaskOutcome(in.readEnum(Kind.values()), in.readNullableBytes());
    }

    Bytes toBytes() {
        return new Out().writeEnum(kind).writeBytes(value).toBytes();
    }
}
