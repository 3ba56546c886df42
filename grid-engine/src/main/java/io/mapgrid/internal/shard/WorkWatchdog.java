package io.mapgrid.internal.shard;

import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.internal.partition.Term;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Cancels the queries and processors on this member whose deadline has passed, or whose caller has gone. */
public final class WorkWatchdog implements Feature {

    /** @param number the caller's own for the call, or 0 if it gave none */
    public record Caller(UUID member, long number) {}

    private final Map<CancellableWork, Optional<Caller>> watched = new ConcurrentHashMap<>();

    /** @param caller null if the work goes on without its caller */
    public void watch(CancellableWork work, @Nullable Caller caller) {
        watched.put(work, Optional.ofNullable(caller));
        work.markWatched();
    }

    public void forget(CancellableWork work) {
        watched.remove(work);
    }

    public void cancel(Caller caller) {
        cancelIf(caller::equals);
    }

    @Override
    public void termStarted(Term term) {
        cancelIf(caller -> !term.contains(caller.member()));
    }

    @Override
    public void tick(long now) {
        for (CancellableWork work : watched.keySet()) {
            if (work.deadline().hasPassed()) {
                stop(work);
            }
        }
    }

    /** Other members hear nothing of it, since this one no longer sends. */
    @Override
    public void close() {
        cancelIf(caller -> true);
    }

    private void cancelIf(Predicate<Caller> gone) {
        watched.forEach((work, caller) -> {
            if (caller.filter(gone).isPresent()) {
                stop(work);
            }
        });
    }

    private void stop(CancellableWork work) {
        forget(work);
        work.cancel();
    }
}
