package io.mapgrid.internal.proxy;

import io.mapgrid.GridException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand.*;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WriteOutcome;
import io.mapgrid.internal.stats.MapCounters;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One map's locks on the caller's side: which thread holds what and how often, and the functions that run under one. */
final class KeyLocks {

    private record Holder(long thread, Bytes key) {}

    /** @param endsAt when its lease is over, as far as this member can tell */
    private record Hold(long holder, long token, int entries, long endsAt) {}

    /** By then the owner has heard that the lock's call is over, and will not grant it late. */
    private static final long SETTLE = 2000;

    private static final AtomicLong HOLDERS = new AtomicLong();

    private final ShardedMap map;
    private final MapCalls calls;
    private final MapCounters counters;
    private final RetriedCommands retried;
    private final Map<Holder, Hold> holds = new ConcurrentHashMap<>();
    private final Map<Long, CompletableFuture<Boolean>> lastFunctions = new ConcurrentHashMap<>();

    KeyLocks(ShardedMap map, MapCalls calls, MapCounters counters, RetriedCommands retried) {
        this.calls = calls;
        this.counters = counters;
        this.retried = retried;

        this.map = map;
    }

    /** What this thread's commands for the key must carry: the number of its hold, or 0. */
    long holder(Bytes key) {
        Hold hold = hold(key);
        return hold == null ? 0 : hold.holder();
    }

    int holdCount(Bytes key) {
        Hold hold = hold(key);
        return hold == null ? 0 : hold.entries();
    }

    /** A number for a hold that belongs to no thread. */
    static long newHolder() {
        return HOLDERS.incrementAndGet();
    }

    /** Lends such a hold to this thread, while it starts calls that wait for nothing. */
    <T> T asHolder(Bytes key, long holder, Supplier<T> start) {
        Holder me = me(key);
        Hold own = holds.put(me, new Hold(holder, 0, 1, Long.MAX_VALUE));
        try {
            return start.get();
        } finally {
            if (own == null) {
                holds.remove(me);
            } else {
                holds.put(me, own);
            }
        }
    }

    /** Starts an asynchronous function after the earlier ones of the same hold, which the lock does not keep apart. */
    <T extends @Nullable Object> CompletableFuture<T> inTurn(long holder, Supplier<CompletableFuture<T>> function) {
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        CompletableFuture<Boolean> earlier = lastFunctions.put(holder, ended);
        return (earlier != null ? earlier : CompletableFuture.completedFuture(true))
                .<T>thenCompose(turn -> function.get())
                .whenComplete((result, failure) -> {
                    lastFunctions.remove(holder, ended);
                    ended.complete(true);
                });
    }

    void lock(Bytes key, long lease) {
        acquire(key, Call.FOR_EVER, lease, false);
    }

    boolean tryLock(Bytes key, long patience, long lease) {
        return !WriteOutcome.LOCKED.is(acquire(key, patience, lease, false));
    }

    Result acquire(Bytes key, long patience, long lease, boolean reads) {
        Hold held = hold(key);
        long holder = held != null ? held.holder() : reads ? -HOLDERS.incrementAndGet() : HOLDERS.incrementAndGet();
        Result result;
        try {
            result = calls.call(new Lock(map.id(), key, holder, lease, reads), patience);
        } catch (OutcomeUnknownException e) {
            if (held == null) {
                releaseLater(key, holder);
            }
            throw e;
        }
        long now = map.clock().now();
        if (WriteOutcome.LOCKED.is(result)) {
            forget(key);
        } else {
            boolean again = held != null && held.token() == Lock.tokenIn(result);
            long endsAt = lease > 0
                    ? now + lease
                    : held != null && again && lease == Lifetime.KEEP ? held.endsAt() : Long.MAX_VALUE;
            holds.put(
                    me(key),
                    new Hold(holder, Lock.tokenIn(result), held != null && again ? held.entries() + 1 : 1, endsAt));
        }
        if (lease > 0 && holder % 1024 == 0) {
            holds.values().removeIf(hold -> now >= hold.endsAt());
        }
        return result;
    }

    void unlock(Bytes key) {
        if (!release(key)) {
            throw notHeld();
        }
    }

    private boolean release(Bytes key) {
        Hold hold = hold(key);
        if (hold == null) {
            return false;
        }
        boolean last = hold.entries() == 1;
        if (last) {
            forget(key);
        } else {
            holds.put(me(key), new Hold(hold.holder(), hold.token(), hold.entries() - 1, hold.endsAt()));
        }
        try {
            boolean held =
                    calls.call(new Unlock(map.id(), key, hold.holder(), !last)).isYes();
            if (!held) {
                forget(key);
            }
            return held;
        } catch (GridException e) {
            if (last) {
                releaseLater(key, hold.holder());
            }
            throw e;
        }
    }

    void forceUnlock(Bytes key) {
        calls.call(new Unlock(map.id(), key, 0, false));
        forget(key);
    }

    boolean isLocked(Bytes key) {
        return calls.call(new Get(map.id(), key, Get.Want.LOCK, false)).isYes();
    }

    long token(Bytes key) {
        Hold hold = hold(key);
        if (hold == null) {
            throw notHeld();
        }
        return hold.token();
    }

    /**
     * Runs a function of the key's value once, on this thread and under the key's lock, and stores what it returns. A
     * function that returns {@code keep} changes nothing.
     *
     * @return the value that the key ends with
     */
    <V> @Nullable V update(Bytes key, Lifetime lifetime, Function<@Nullable V, Update<V>> function) {
        Result locked = acquire(key, Call.FOR_EVER, Lifetime.KEEP, true);
        Hold hold = Objects.requireNonNull(holds.get(me(key)));
        boolean released = false;
        try {
            V old = calls.decode(locked.value());
            Update<V> update = UserCode.asFunction(() -> function.apply(old));
            if (!update.changes() || (old == null && update.value() == null)) {
                return old;
            }
            Bytes value = update.value() == null ? null : calls.value(update.value());
            boolean last = hold.entries() == 1;
            long start = counters.start();
            calls.call(new Write(
                    map.id(),
                    key,
                    value,
                    last ? WriteOptions.of(WriteOption.UNLOCK) : WriteOptions.NONE,
                    null,
                    lifetime,
                    hold.holder()));
            (value == null ? counters.removes() : counters.puts()).end(start);
            released = last;
            return update.value();
        } finally {
            if (released) {
                forget(key);
            } else {
                releaseQuietly(key);
            }
        }
    }

    /** What a function of {@link #update} has decided. */
    record Update<V>(boolean changes, @Nullable V value) {

        static <V> Update<V> keep() {
            return new Update<>(false, null);
        }

        static <V> Update<V> to(@Nullable V value) {
            return new Update<>(true, value);
        }
    }

    /** The caller is told of its own failure, not of this one; the lock is released when the owner is in reach. */
    void releaseQuietly(Bytes key) {
        try {
            release(key);
        } catch (GridException retriedLater) {
            // release has queued another attempt.
        }
    }

    void forget(Bytes key) {
        holds.remove(me(key));
    }

    void forgetAll() {
        holds.clear();
    }

    void releaseLater(Bytes key, long holder) {
        retried.runAt(map.clock().now() + SETTLE, map, new Unlock(map.id(), key, holder, false));
    }

    private @Nullable Hold hold(Bytes key) {
        Hold hold = holds.isEmpty() ? null : holds.get(me(key));
        if (hold != null && map.clock().now() >= hold.endsAt()) {
            forget(key);
            return null;
        }
        return hold;
    }

    private static Holder me(Bytes key) {
        return new Holder(Thread.currentThread().getId(), key);
    }

    IllegalMonitorStateException notHeld() {
        return new IllegalMonitorStateException("This thread does not hold that key's lock in map '" + map + "'");
    }
}
