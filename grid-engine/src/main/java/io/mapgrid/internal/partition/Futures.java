package io.mapgrid.internal.partition;

import io.mapgrid.GridException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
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

    /** Whether the future completes with true before {@link System#nanoTime()} passes the deadline. */
    public static boolean isTrueBy(CompletableFuture<Boolean> future, long deadline) {
        try {
            return future.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        } catch (ExecutionException | TimeoutException e) {
            return false;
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
        throw failure instanceof RuntimeException unchecked
                ? unchecked
                : new GridException(failure.toString(), failure);
    }
}
