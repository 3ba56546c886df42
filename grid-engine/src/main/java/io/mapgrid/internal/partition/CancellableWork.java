package io.mapgrid.internal.partition;

import io.mapgrid.GridException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A query or a processor that stops at its deadline, or when it is cancelled. Loops that may take long call {@link
 * #checkCurrent}, and workers are interrupted too, since users' code may be waiting. A caller's thread never is.
 *
 * <p>Whatever the work comes to after that is discarded: users' code may have swallowed the interrupt and gone on.
 */
public final class CancellableWork {

    private static final ThreadLocal<@Nullable CancellableWork> CURRENT = new ThreadLocal<>();

    private final Deadline deadline;
    private final Supplier<GridException> failure;
    private final CompletableFuture<Void> cancelled = new CompletableFuture<>();

    /** Guarded by its own monitor, so that no thread is interrupted once it has gone on to something else. */
    private final List<Thread> workers = new ArrayList<>(0);

    private volatile boolean watched;

    /** @param failure makes what is thrown once it has been stopped */
    public CancellableWork(Deadline deadline, Supplier<GridException> failure) {
        this.deadline = deadline;
        this.failure = failure;
    }

    /** The deadline of a call that starts now. It is no later than that of the work which this thread is in. */
    public static Deadline deadlineAfter(Duration timeout) {
        CancellableWork outer = CURRENT.get();
        Deadline own = Deadline.after(timeout);
        return outer == null ? own : own.orEarlier(outer.deadline);
    }

    /** Throws if this thread is in work that is to stop. */
    public static void checkCurrent() {
        CancellableWork current = CURRENT.get();
        if (current != null) {
            current.check();
        }
    }

    public Deadline deadline() {
        return deadline;
    }

    /** Promises that {@link #cancel} will be called at the deadline, which spares each check a look at the clock. */
    public void markWatched() {
        watched = true;
    }

    public boolean isCancelled() {
        return cancelled.isDone();
    }

    public void check() {
        if (cancelled.isDone() || (!watched && deadline.hasPassed())) {
            throw failure.get();
        }
    }

    public void cancel() {
        if (cancelled.complete(null)) {
            synchronized (workers) {
                workers.forEach(Thread::interrupt);
            }
        }
    }

    /** Fails the future on cancellation, also if the code that is to complete it takes no notice. */
    public void failOnCancel(CompletableFuture<?> future) {
        cancelled.thenRun(() -> future.completeExceptionally(failure.get()));
    }

    /** Runs a part of the work on a thread that must not be interrupted. */
    public <T extends @Nullable Object> T run(Supplier<T> part) {
        if (deadline.hasPassed()) {
            cancel();
        }
        check();
        CancellableWork outer = CURRENT.get();
        CURRENT.set(this);
        try {
            T result = part.get();
            check();
            return result;
        } finally {
            CURRENT.set(outer);
        }
    }

    /** Runs a part of the work on one of the member's own threads. */
    public <T extends @Nullable Object> T runInterruptibly(Supplier<T> part) {
        synchronized (workers) {
            workers.add(Thread.currentThread());
        }
        try {
            return run(part);
        } catch (Throwable thrown) {
            // What the interrupt made the users' code throw is of no interest.
            check();
            throw thrown;
        } finally {
            synchronized (workers) {
                workers.remove(Thread.currentThread());
            }
            Thread.interrupted();
        }
    }
}
