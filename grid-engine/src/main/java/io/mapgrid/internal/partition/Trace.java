package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import org.jspecify.annotations.Nullable;

/**
 * What caused a call, for the observer of the member that works on it. This layer only carries it.
 *
 * @param context the observer's own, if the cause is on this member
 * @param headers what another member is sent or has sent; empty for none
 */
public record Trace(@Nullable Object context, Bytes headers) {

    /** As the last field of a message, which is absent without headers. Release 0.1 skips it. */
    public static void writeLast(@Nullable Trace trace, Out out) {
        if (trace != null && trace.headers.length() > 0) {
            out.writeBytes(trace.headers);
        }
    }

    public static @Nullable Trace readLast(In in) {
        return in.hasMore() ? new Trace(null, in.readBytes()) : null;
    }
}
