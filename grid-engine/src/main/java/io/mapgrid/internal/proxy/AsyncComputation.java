package io.mapgrid.internal.proxy;

import io.mapgrid.LockLostException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.proxy.KeyLocks.Update;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand.Get;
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
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One asynchronous {@code compute} or its kin: lock and read, run the function, write and unlock. The lock belongs to the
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
    private final Function<@Nullable V, Update<V>> function;
    private final long holder;

    /** Whether the caller has the key's lock already, and keeps it. */
    private final boolean borrowed;

    AsyncComputation(
            ShardedMap map,
            KeyWrites writes,
            KeyLocks locks,
            Bytes key,
            Lifetime lifetime,
            Function<@Nullable V, Update<V>> function,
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
        return borrowed ? locks.<@Nullable V>inTurn(holder, () -> read(admission)) : lock(admission);
    }

    /** Asking for a borrowed lock again would take it anew, and for ever, if it had ended. */
    private CompletableFuture<@Nullable V> read(Admission admission) {
        return calls.submit(new Unlock(map.id(), key, holder, true), admission, Result::isYes)
                .thenCompose(held -> {
                    if (!held) {
                        throw new LockLostException("Refused a function on map '" + map + "': the caller's lock on the"
                                + " key is gone. Its lease ended, it was forced open, or this member was out of the"
                                + " cluster for a while");
                    }
                    return calls.submit(new Get(map.id(), key, Get.Want.VALUE, false), admission, read -> read);
                })
                .<@Nullable V>thenComposeAsync(this::underLock, workers);
    }

    private CompletableFuture<@Nullable V> lock(Admission admission) {
        return calls.submit(new Lock(map.id(), key, holder, Lifetime.KEEP, true), admission, locked -> locked)
                .whenComplete((locked, failure) -> {
                    if (failure != null && Futures.cause(failure) instanceof OutcomeUnknownException) {
                        locks.releaseLater(key, holder);
                    }
                })
                .<@Nullable V>thenComposeAsync(this::underLock, workers);
    }

    private CompletableFuture<@Nullable V> underLock(Result locked) {
        try {
            V present = calls.decode(locked.value());
            Update<V> update = UserCode.call(map, List.of(key), () -> function.apply(present));
            V value = update.value();
            if (!update.changes() || (present == null && value == null)) {
                return unlock().<@Nullable V>thenApply(unlocked -> present);
            }
            Write write = new Write(
                    map.id(),
                    key,
                    value == null ? null : calls.value(value),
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
