package io.mapgrid.internal.call;

import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Trace;
import io.mapgrid.spi.CallObserver;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One call's span, if it has one, and what its owner is told of it. Close it once. */
public final class ObservedCall implements AutoCloseable {

    static final ObservedCall NONE = new ObservedCall(new Observers(), null, null);

    private final Observers observers;
    private final CallObserver.@Nullable Span span;
    private final @Nullable Trace trace;
    private @Nullable Throwable failure;

    ObservedCall(Observers observers, CallObserver.@Nullable Span span, @Nullable Trace trace) {
        this.observers = observers;
        this.span = span;
        this.trace = trace;
    }

    public @Nullable Trace trace() {
        return trace;
    }

    public void failed(Throwable thrown) {
        if (span != null) {
            failure = thrown;
        }
    }

    /** Makes the whole call on this thread. */
    public <T extends @Nullable Object> T around(Supplier<T> call) {
        try {
            return call.get();
        } catch (RuntimeException | Error e) {
            failed(e);
            throw e;
        } finally {
            close();
        }
    }

    /** Starts a call that ends with its future, which must not complete on a thread of the transport. */
    <T extends @Nullable Object> CompletableFuture<T> until(Supplier<CompletableFuture<T>> start) {
        CompletableFuture<T> future;
        try {
            future = start.get();
        } catch (RuntimeException | Error e) {
            failed(e);
            close();
            throw e;
        }
        if (span != null) {
            future.whenComplete((result, thrown) -> {
                failure = thrown == null ? null : Futures.cause(thrown);
                close();
            });
        }
        return future;
    }

    boolean hasSpan() {
        return span != null;
    }

    @Override
    public void close() {
        try {
            if (span != null) {
                span.end(failure);
            }
        } catch (RuntimeException e) {
            observers.failed(e);
        }
    }
}
