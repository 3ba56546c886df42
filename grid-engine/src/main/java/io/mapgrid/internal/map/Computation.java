package io.mapgrid.internal.map;

import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.map.MapCommand.Lock;
import io.mapgrid.internal.map.MapCommand.Unlock;
import io.mapgrid.internal.map.MapCommand.Write;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Result;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One asynchronous {@code computeIfAbsent}: lock and read, run the function, write and unlock. The lock belongs to the
 * computation and not to a thread, so only the function needs one.
 */
final class Computation<V> {

    private final MapContext map;
    private final MapCalls calls;
    private final Writing writing;
    private final Locking locking;
    private final Bytes key;
    private final Lifetime lifetime;
    private final Supplier<? extends @Nullable V> function;
    private final long holder;

    /** Whether the caller has the key's lock already, and keeps it. */
    private final boolean borrowed;

    Computation(
            MapContext map,
            Writing writing,
            Locking locking,
            Bytes key,
            Lifetime lifetime,
            Supplier<? extends @Nullable V> function) {
        this.map = map;
        this.calls = map.calls();
        this.writing = writing;
        this.locking = locking;
        this.key = key;
        this.lifetime = lifetime;
        this.function = function;
        long held = locking.holder(key);
        this.borrowed = held != 0;
        this.holder = borrowed ? held : -Locking.newHolder();
    }

    CompletableFuture<@Nullable V> start(Admission admission) {
        return calls.submit(new Lock(map.id(), key, holder, Lifetime.KEEP, true), admission, locked -> locked)
                .whenComplete((locked, failure) -> {
                    if (failure != null && !borrowed && Futures.cause(failure) instanceof OutcomeUnknownException) {
                        locking.releaseLater(key, holder);
                    }
                })
                .<@Nullable V>thenComposeAsync(this::underLock, map.node().workers());
    }

    private CompletableFuture<@Nullable V> underLock(Result locked) {
        try {
            V present = calls.decode(locked.value());
            V value = present != null ? present : UserCode.<@Nullable V>call(map, List.of(key), function::get);
            if (present != null || value == null) {
                return unlock().<@Nullable V>thenApply(unlocked -> value);
            }
            Write write =
                    new Write(map.id(), key, calls.value(value), borrowed ? 0 : Write.UNLOCK, null, lifetime, holder);
            return writing.<@Nullable V>submit(write, Admission.ALWAYS, result -> value)
                    .exceptionallyCompose(this::fail);
        } catch (Throwable thrown) {
            return fail(thrown);
        }
    }

    private CompletableFuture<@Nullable V> fail(Throwable failure) {
        return unlock().<@Nullable V>thenCompose(unlocked -> CompletableFuture.failedFuture(failure));
    }

    /** Never fails: if the owner is out of reach, the lock is released when it is back. */
    private CompletableFuture<Boolean> unlock() {
        if (borrowed) {
            return CompletableFuture.completedFuture(false);
        }
        return calls.submit(new Unlock(map.id(), key, holder, false), Admission.ALWAYS, result -> true)
                .exceptionally(failure -> {
                    locking.releaseLater(key, holder);
                    return false;
                });
    }
}
