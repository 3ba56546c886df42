package io.mapgrid.internal.proxy;

import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Command;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.ToIntFunction;

/** Sends a bulk call a part at a time, so that a caller who cannot wait for room is not refused for its size alone. */
final class BulkCallWindow {

    static final int NO_LIMIT = Integer.MAX_VALUE;

    /** One bulk call takes at most this part of the room, which leaves the rest to other callers. */
    private static final int SHARE = 16;

    private final int mostPermits;

    BulkCallWindow(int callsInFlight) {
        this.mostPermits = callsInFlight == NO_LIMIT ? NO_LIMIT : Math.max(1, callsInFlight / SHARE);
    }

    /**
     * Stops at the first part that fails.
     *
     * @param size an item's {@link Command#size}
     * @param combine joins the parts' results, unless there is just one
     */
    <T, R> CompletableFuture<R> run(
            Collection<T> items,
            ToIntFunction<T> size,
            Function<List<T>, CompletableFuture<R>> send,
            Function<List<R>, R> combine) {
        List<List<T>> parts = split(items, size);
        if (parts.size() == 1) {
            return send.apply(parts.get(0));
        }
        CompletableFuture<List<R>> sent = CompletableFuture.completedFuture(new ArrayList<>());
        for (List<T> part : parts) {
            sent = sent.thenCompose(results -> send.apply(part).thenApply(result -> {
                results.add(result);
                return results;
            }));
        }
        return sent.thenApply(combine);
    }

    private <T> List<List<T>> split(Collection<T> items, ToIntFunction<T> size) {
        List<List<T>> parts = new ArrayList<>();
        long room = 0;
        for (T item : items) {
            int permits = Calls.permitsFor(size.applyAsInt(item));
            if (permits > room) {
                parts.add(new ArrayList<>());
                room = mostPermits;
            }
            parts.get(parts.size() - 1).add(item);
            room -= permits;
        }
        return parts;
    }
}
