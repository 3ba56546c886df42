package io.mapgrid.spring.internal.support;

import io.mapgrid.GridException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Gives a caller the failure of a future as the map's blocking methods would throw it. */
public final class Futures {

    private Futures() {}

    /** Waits without regard to interrupts. A checked failure is thrown inside a {@link GridException}. */
    public static <T extends @Nullable Object> T join(CompletableFuture<T> future) {
        try {
            return future.join();
        } catch (CompletionException e) {
            Throwable failure = cause(e);
            if (failure instanceof Error error) {
                throw error;
            }
            throw failure instanceof RuntimeException unchecked
                    ? unchecked
                    : new GridException(failure.toString(), failure);
        }
    }

    /** The call's future, or a failed one if the call throws. */
    public static <T extends @Nullable Object> CompletableFuture<T> started(Supplier<CompletableFuture<T>> call) {
        try {
            return call.get();
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    public static Throwable cause(Throwable failure) {
        return failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
    }
}
