package io.mapgrid.spring.internal.cache;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.LimitsConfig;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * Moves writes off Reactor's non-blocking threads. Spring caches the result of a {@code Mono} or a {@code Flux} through
 * the blocking {@code put}, on whichever thread emitted it, which is often an event loop.
 *
 * <p>Whatever this member does next with the key waits for such a write, so callers still read their own writes. The
 * holder of the key's lock does not, since the write is waiting for it.
 */
final class DeferredWrites {

    private static final Logger log = LoggerFactory.getLogger(DeferredWrites.class);
    static final CompletableFuture<?> DONE = CompletableFuture.completedFuture(true);

    private static final int MOST_THREADS = 16;
    private static final long IDLE_SECONDS = 2;

    /** Stands for every key. */
    static final Object ALL = new Object();

    /** The end of the writes that a thread has deferred since it was last asked. */
    private static final ThreadLocal<@Nullable CompletableFuture<?>> STARTED = new ThreadLocal<>();

    private final String cacheName;
    private final Predicate<Object> holdsLock;
    private final Duration patience;
    private final Semaphore room;

    /**
     * Not {@code boundedElastic}, which queues a task behind one of its threads: that thread may be waiting for the write.
     * These end when idle, so there is nothing to close.
     */
    private final ThreadPoolExecutor threads;

    /** The last write of each key that has one under way. None of them ever fails. */
    private final Map<Object, CompletableFuture<?>> last = new ConcurrentHashMap<>();

    /** @param holdsLock whether this thread holds a key's lock */
    DeferredWrites(String cacheName, LimitsConfig limits, Predicate<Object> holdsLock) {
        this.cacheName = cacheName;
        this.holdsLock = holdsLock;
        this.patience = limits.callTimeout();
        this.room = new Semaphore(limits.callsInFlight());
        CustomizableThreadFactory factory = new CustomizableThreadFactory("mapgrid-cache-");
        factory.setDaemon(true);
        this.threads = new ThreadPoolExecutor(
                MOST_THREADS, MOST_THREADS, IDLE_SECONDS, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), factory);
        threads.allowCoreThreadTimeOut(true);
    }

    /**
     * Runs the write now if this thread may block, and else soon, in order.
     *
     * @throws ReachedMaxSizeException if too many are waiting; dropping one unseen could leave a stale entry
     */
    void write(Object key, Runnable write) {
        write(key, write, () -> null);
    }

    /** @param instead starts a call that takes no thread and will do if too many are waiting, or returns null */
    void write(Object key, Runnable write, Supplier<@Nullable CompletableFuture<?>> instead) {
        if (Threads.mayBlock()) {
            await(key);
            write.run();
            return;
        }
        if (room.tryAcquire()) {
            CompletableFuture<@Nullable Void> written = new CompletableFuture<>();
            CompletableFuture<?> earlier;
            synchronized (this) {
                earlier = before(key);
                last.put(key, written);
            }
            track(key, earlier.thenRunAsync(write, threads).whenComplete((done, failure) -> room.release()), written);
            return;
        }
        synchronized (this) {
            CompletableFuture<?> call = before(key).isDone() ? instead.get() : null;
            if (call == null || call.isCompletedExceptionally()) {
                throw new ReachedMaxSizeException("Refused a write to cache '" + cacheName
                        + "': too many from non-blocking threads are waiting. Wait for some to end, or raise"
                        + " grid.limits.calls-in-flight");
            }
            CompletableFuture<@Nullable Void> written = new CompletableFuture<>();
            last.put(key, written);
            track(key, call, written);
        }
    }

    private void track(Object key, CompletableFuture<?> write, CompletableFuture<@Nullable Void> written) {
        write.whenComplete((done, failure) -> {
            if (failure != null) {
                log.error("A write to cache '{}' from a non-blocking thread failed", cacheName, failure);
            }
            last.remove(key, written);
            written.complete(null);
        });
        noteStarted(forAWhile(written));
    }

    /**
     * Completes when the writes to any cache that this thread has deferred since it last asked have ended, or have taken as
     * long as a call may.
     */
    static CompletableFuture<?> takeStarted() {
        CompletableFuture<?> started = STARTED.get();
        if (started == null) {
            return DONE;
        }
        STARTED.remove();
        return started;
    }

    static void noteStarted(CompletableFuture<?> writes) {
        if (!writes.isDone()) {
            STARTED.set(CompletableFuture.allOf(takeStarted(), writes));
        }
    }

    /** Completes as the writes do, or else when they have taken as long as a call may. */
    CompletableFuture<?> forAWhile(CompletableFuture<?> writes) {
        return writes.isDone()
                ? DONE
                : Delays.completeOnTimeout(writes.thenApply(done -> true), false, patience.toMillis());
    }

    /** As {@link #await}, without a thread. */
    CompletableFuture<?> awaitAsync(Object key) {
        CompletableFuture<?> earlier = before(key);
        return earlier.isDone()
                ? DONE
                : forAWhile(earlier).thenRun(() -> {
                    if (!earlier.isDone()) {
                        throw overdue(new TimeoutException());
                    }
                });
    }

    private CallTimeoutException overdue(Exception cause) {
        return new CallTimeoutException(
                "An earlier write to cache '" + cacheName + "' did not end within grid.limits.call-timeout", cause);
    }

    /** Has a time limit, since a write may be waiting for a lock that this thread holds on another key. */
    void await(Object key) {
        CompletableFuture<?> earlier = before(key);
        if (earlier.isDone() || (!ALL.equals(key) && holdsLock.test(key))) {
            return;
        }
        try {
            earlier.get(patience.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new GridException("Interrupted while waiting for a write to cache '" + cacheName + "'", e);
        } catch (TimeoutException | ExecutionException e) {
            throw overdue(e);
        }
    }

    /** Completes when the writes that are now under way for the key have ended. */
    CompletableFuture<?> before(Object key) {
        if (last.isEmpty()) {
            return DONE;
        }
        Stream<CompletableFuture<?>> writes = ALL.equals(key)
                ? last.values().stream()
                : Stream.of(last.getOrDefault(key, DONE), last.getOrDefault(ALL, DONE));
        return CompletableFuture.allOf(writes.toArray(CompletableFuture<?>[]::new));
    }
}
