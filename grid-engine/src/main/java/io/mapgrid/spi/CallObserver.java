package io.mapgrid.spi;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * For you to implement: follows a member's calls to other members and to its stores, as a tracer does. See
 * {@link GridSpi#observeCalls}. No method may block. What one throws is logged, and fails no call.
 */
public interface CallObserver {

    /** One call that is under way. */
    interface Span {

        /** What lets another member continue the trace, such as a {@code traceparent}. */
        default Map<String, String> headers() {
            return Map.of();
        }

        /** Called once, with what the call threw, if anything. */
        void end(@Nullable Throwable failure);
    }

    /** What this thread is working for, or null. It is given back as the parent of the calls that this causes. */
    @Nullable
    Object currentContext();

    /**
     * A call to one or more other members begins. It may end on another thread.
     *
     * @param operation such as {@code get} or {@code query}
     * @param parent from {@link #currentContext}
     */
    Span remoteCall(String map, String operation, @Nullable Object parent);

    /**
     * A call to a store begins. It runs and ends on this thread, so the span can be the current one until then.
     *
     * @param operation the store's method, such as {@code load} or {@code storeAll}
     * @param parent from {@link #currentContext}, if this member caused the call
     * @param headers from another member's {@link Span#headers}, if that one caused it, or else empty
     */
    Span storeCall(String map, String operation, @Nullable Object parent, Map<String, String> headers);
}
