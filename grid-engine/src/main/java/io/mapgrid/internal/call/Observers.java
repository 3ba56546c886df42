package io.mapgrid.internal.call;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Trace;
import io.mapgrid.spi.CallObserver;
import io.mapgrid.spi.LatencyListener;
import io.mapgrid.spi.Metric;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A member's {@link CallObserver} and {@link LatencyListener}s. Without them, a call pays one read of a field. */
public final class Observers {

    private static final Logger log = LoggerFactory.getLogger(Observers.class);

    /** What caused the store calls that this worker is making. */
    private static final ThreadLocal<@Nullable Trace> CAUSE = new ThreadLocal<>();

    private final AtomicBoolean warned = new AtomicBoolean();
    private volatile @Nullable CallObserver observer;
    private volatile List<LatencyListener> listeners = List.of();

    public void observe(CallObserver calls) {
        observer = calls;
    }

    public synchronized void watch(LatencyListener listener) {
        listeners = Stream.concat(listeners.stream(), Stream.of(listener)).toList();
    }

    boolean isObserving() {
        return observer != null;
    }

    public void timed(String map, Metric metric, int count, long nanos) {
        List<LatencyListener> current = listeners;
        for (int i = 0; i < current.size(); i++) {
            try {
                current.get(i).ended(map, metric, count, nanos);
            } catch (RuntimeException e) {
                failed(e);
            }
        }
    }

    /** Runs work whose store calls, on this member or on another, belong to the trace. */
    public static <T> T causedBy(@Nullable Trace trace, Supplier<T> work) {
        if (trace == null) {
            return work.get();
        }
        CAUSE.set(trace);
        try {
            return work.get();
        } finally {
            CAUSE.remove();
        }
    }

    /** A call that stays on this member gets no span, but a store call that it causes needs its parent. */
    ObservedCall localCall() {
        return begin(calls -> new ObservedCall(this, null, new Trace(calls.currentContext(), Bytes.EMPTY)));
    }

    /** @param traced whether the owner may call a store for it, and so needs the headers */
    ObservedCall remoteCall(String map, String operation, boolean traced) {
        return begin(calls -> {
            Object parent = calls.currentContext();
            CallObserver.Span span = calls.remoteCall(map, operation, parent);
            return new ObservedCall(this, span, traced ? new Trace(parent, encode(span.headers())) : null);
        });
    }

    /** A call to another member's store. Headers that came with its cause are passed on, with or without an observer. */
    public ObservedCall delegatedStoreCall(String map) {
        Trace cause = CAUSE.get();
        if (observer == null || (cause != null && cause.headers().length() > 0)) {
            return cause == null ? ObservedCall.NONE : new ObservedCall(this, null, cause);
        }
        return begin(calls -> {
            CallObserver.Span span = calls.remoteCall(map, "store", parentOf(cause, calls));
            return new ObservedCall(this, span, new Trace(null, encode(span.headers())));
        });
    }

    /** A call to this member's store, which must end on this thread. */
    public ObservedCall storeCall(String map, String operation) {
        if (observer == null) {
            return ObservedCall.NONE;
        }
        Trace cause = CAUSE.get();
        return begin(calls -> new ObservedCall(
                this, calls.storeCall(map, operation, parentOf(cause, calls), headersOf(cause)), null));
    }

    private ObservedCall begin(Function<CallObserver, ObservedCall> start) {
        CallObserver calls = observer;
        try {
            return calls == null ? ObservedCall.NONE : start.apply(calls);
        } catch (RuntimeException e) {
            failed(e);
            return ObservedCall.NONE;
        }
    }

    void failed(RuntimeException e) {
        if (!warned.getAndSet(true)) {
            log.warn("An observer of the grid's calls failed. The calls go on, and this is not logged again", e);
        }
    }

    private static @Nullable Object parentOf(@Nullable Trace cause, CallObserver calls) {
        return cause == null ? calls.currentContext() : cause.context();
    }

    private static Bytes encode(Map<String, String> headers) {
        Out out = new Out();
        headers.forEach((name, value) -> out.writeString(name).writeString(value));
        return out.toBytes();
    }

    private static Map<String, String> headersOf(@Nullable Trace cause) {
        Map<String, String> headers = new HashMap<>();
        for (In in = new In(cause == null ? Bytes.EMPTY : cause.headers()); in.hasMore(); ) {
            headers.put(in.readString(), in.readString());
        }
        return headers;
    }
}
