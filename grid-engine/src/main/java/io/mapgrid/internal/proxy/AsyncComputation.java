package io.mapgrid.internal.proxy;

import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand.Lock;
import io.mapgrid.internal.shard.MapCommand.Unlock;
import io.mapgrid.internal.shard.MapCommand.Write;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One asynchronous {@code computeIfAbsent}: lock and read, run the function, write and unlock. The lock belongs to the
 * computation and not to a thread, so only the function needs one.
 */
final class AsyncComputation<V> {

    private final ShardedMap map;
    private final MapCalls calls;
    private final Executor workers;
    private final KeyWrites writes;
    private final KeyLocks locks;
    private final Bytes key;
    private final Lifetime lifetime;
    private final Supplier<? extends @Nullable V> function;
    private final long holder;

    /** Whether the caller has the key's lock already, and keeps it. */
    private final boolean borrowed;

    AsyncComputation(
            ShardedMap map,
            KeyWrites writes,
            KeyLocks locks,
            Bytes key,
            Lifetime lifetime,
            Supplier<? extends @Nullable V> function,
            MapCalls calls,
            Executor workers) {
        this.calls = calls;
        this.workers = workers;

        this.map = map;

        this.writes = writes;
        this.locks = locks;
        this.key = key;
        this.lifetime = lifetime;
        this.function = function;
        long held = locks.holder(key);
        this.borrowed = held != 0;
        this.holder = borrowed ? held : -KeyLocks.newHolder();
    }

    CompletableFuture<@Nullable V> start(Admission admission) {
        return calls.submit(new Lock(map.id(), key, holder, Lifetime.KEEP, true), admission, locked -> locked)
                .whenComplete((locked, failure) -> {
                    if (failure != null && !borrowed && Futures.cause(failure) instanceof OutcomeUnknownException) {
                        locks.releaseLater(key, holder);
                    }
                })
                .<@Nullable V>thenComposeAsync(this::underLock, workers);
    }

    private CompletableFuture<@Nullable V> underLock(Result locked) {
        try {
            V present = calls.decode(locked.value());
            V value = present != null ? present : UserCode.<@Nullable V>call(map, List.of(key), function::get);
            if (present != null || value == null) {
                return unlock().<@Nullable V>thenApply(unlocked -> value);
            }
            Write write = new Write(
                    map.id(),
                    key,
                    calls.value(value),
                    borrowed ? WriteOptions.NONE : WriteOptions.of(WriteOption.UNLOCK),
                    null,
                    lifetime,
                    holder);
            return writes.<@Nullable V>submit(write, Admission.ALWAYS, result -> value)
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
                    locks.releaseLater(key, holder);
                    return false;
                });
    }
}
