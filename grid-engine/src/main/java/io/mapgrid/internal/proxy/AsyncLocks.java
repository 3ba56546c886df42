package io.mapgrid.internal.proxy;

import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.MapCommand.Lock;
import io.mapgrid.internal.shard.MapCommand.Unlock;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WriteOutcome;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One map's key locks for callers that have no thread to hold them with. No method waits. */
public final class AsyncLocks {

    private final ShardedMap map;
    private final KeyLocks locks;
    private final MapCalls calls;
    private final Node node;

    AsyncLocks(ShardedMap map, KeyLocks locks, MapCalls calls, Node node) {
        this.map = map;
        this.locks = locks;
        this.calls = calls;
        this.node = node;
    }

    /**
     * Asks for the key's lock.
     *
     * @param patience milliseconds, or {@link Call#FOR_EVER}
     * @param lease milliseconds, or 0 for none
     */
    public Acquisition acquire(Object key, long patience, long lease) {
        Bytes encoded = calls.key(key);
        calls.prepare(false);
        long holder = KeyLocks.newHolder();
        Call call = node.calls()
                .start(
                        map.partitionOf(encoded),
                        new Lock(map.id(), encoded, holder, lease, false),
                        patience,
                        Admission.REFUSE);
        node.flush();
        return new Acquisition(encoded, holder, call);
    }

    public CompletableFuture<Boolean> isLocked(Object key) {
        return calls.submit(new Get(map.id(), calls.key(key), Get.Want.LOCK, false), Admission.REFUSE, Result::isYes);
    }

    public CompletableFuture<Boolean> forceUnlock(Object key) {
        Bytes encoded = calls.key(key);
        locks.forget(encoded);
        return calls.submit(new Unlock(map.id(), encoded, 0, false), Admission.ALWAYS, Result::isYes);
    }

    /** One request for a lock, and the lock once it is granted. */
    public final class Acquisition {

        private final Bytes key;
        private final long holder;
        private final Call call;
        private final CompletableFuture<@Nullable Long> token;
        private final AtomicBoolean released = new AtomicBoolean();

        private Acquisition(Bytes key, long holder, Call call) {
            this.key = key;
            this.holder = holder;
            this.call = call;
            this.token = calls.<Result, @Nullable Long>forUser(
                    call,
                    () -> {},
                    result -> WriteOutcome.LOCKED.is(calls.checked(result)) ? null : Lock.tokenIn(result));
            token.whenComplete((granted, failure) -> {
                if (failure != null && Futures.cause(failure) instanceof OutcomeUnknownException) {
                    locks.releaseLater(key, holder);
                }
            });
        }

        /** The fencing token, or null if the patience ran out. */
        public CompletableFuture<@Nullable Long> token() {
            return token;
        }

        public boolean isOf(AsyncLocks others, Object otherKey) {
            return others == AsyncLocks.this && key.equals(calls.key(otherKey));
        }

        /** The calls that {@code start} begins before it returns are the holder's. */
        public <T> T asHolder(Supplier<T> start) {
            return locks.asHolder(key, holder, start);
        }

        /** Fails with {@link IllegalMonitorStateException} if the lock was not held up to now. */
        public CompletableFuture<Void> unlock() {
            return release().thenAccept(held -> {
                if (!held) {
                    throw new IllegalMonitorStateException("The lock on a key of map '" + map + "' is not held. It was"
                            + " released, its lease ended, it was forced open, or this member was out of the cluster");
                }
            });
        }

        /** Stops waiting, and releases the lock if it has been granted or still is. Says whether it was held. */
        public CompletableFuture<Boolean> release() {
            if (!released.compareAndSet(false, true)) {
                return CompletableFuture.completedFuture(false);
            }
            if (!call.isDone()) {
                node.calls().loseHope(call);
            }
            return token.handle((granted, failure) -> granted != null)
                    .thenCompose(granted -> granted ? sendUnlock() : CompletableFuture.completedFuture(false));
        }

        private CompletableFuture<Boolean> sendUnlock() {
            return calls.submit(new Unlock(map.id(), key, holder, false), Admission.ALWAYS, Result::isYes)
                    .whenComplete((held, failure) -> {
                        if (failure != null) {
                            locks.releaseLater(key, holder);
                        }
                    });
        }
    }
}
