package io.mapgrid.internal.partition;

import io.mapgrid.GridException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Waiting for futures the way the grid's blocking methods do. */
public final class Futures {

    private Futures() {}

    /** Waits without regard to interrupts, and throws the failure itself, checked or not. */
    public static <T extends @Nullable Object> T join(CompletableFuture<T> future) {
        try {
            return future.join();
        } catch (CompletionException e) {
            throw rethrow(cause(e));
        }
    }

    public static Throwable cause(Throwable failure) {
        return failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
    }

    /** Throws an unchecked failure as it is, and a checked one inside a {@link GridException}. */
    public static RuntimeException rethrow(Throwable failure) {
        if (failure instanceof Error error) {
            throw error;
        }
        throw failure instanceof RuntimeException unchecked ? unchecked : new GridException(failure.toString(), failure);
    }
}
