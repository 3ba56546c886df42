package io.mapgrid.internal.partition;

import java.util.concurrent.Executor;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The threads that run whatever may block. A task gets an idle thread or a new one, so that a slow one delays no other
 * until the limit is reached. Work that a map's own code can hold up runs in a {@link Bulkhead} of that map's.
 */
public final class Workers implements Executor {

    /** Makes the pool prefer a new thread to its queue. */
    private static final class HandOff extends LinkedTransferQueue<Runnable> {
        private static final long serialVersionUID = 1;

        @Override
        public boolean offer(Runnable task) {
            return tryTransfer(task);
        }
    }

    private static final int MOST_THREADS = 256;

    private final ThreadPoolExecutor pool;

    /** Has no bound of its own, since each bulkhead has one. */
    private final ThreadPoolExecutor bulkheadThreads;

    private final AtomicInteger runningInBulkheads = new AtomicInteger();
    private final Consumer<Throwable> onFailure;

    /** The first of a list of runners for which no thread could be started. Guarded by this. */
    private Bulkhead.@Nullable Runner threadless;

    /** @param onFailure told of what a task throws; needs no memory */
    public Workers(String name, ClassLoader loader, Consumer<Throwable> onFailure) {
        this.onFailure = onFailure;
        HandOff queue = new HandOff();
        ThreadFactory threads = threads(name, loader, onFailure);
        // Once the member is closed, what is left is the failing of futures, and that must still happen.
        pool = new ThreadPoolExecutor(0, MOST_THREADS, 30, TimeUnit.SECONDS, queue, threads, (task, self) -> {
            if (self.isShutdown()) {
                task.run();
            } else {
                queue.add(task);
            }
        });
        bulkheadThreads = new ThreadPoolExecutor(
                0,
                Integer.MAX_VALUE,
                30,
                TimeUnit.SECONDS,
                new SynchronousQueue<>(),
                threads,
                (task, self) -> task.run());
    }

    /** Up to this many threads that no other work can take. It is cheap while idle, and needs no closing. */
    public Bulkhead bounded(int most) {
        return bounded(most, () -> false);
    }

    /** @param keepsOneFree whether one of the threads is for {@linkplain Bulkhead#executeUrgent urgent} tasks alone */
    public Bulkhead bounded(int most, BooleanSupplier keepsOneFree) {
        return new Bulkhead(this, runningInBulkheads, most, keepsOneFree);
    }

    /** As {@link #bounded}, but what the other bulkheads run does not hold back its growth. */
    public Bulkhead reserved(int most) {
        return new Bulkhead(this, new AtomicInteger(), most, () -> false);
    }

    /** Never throws: a runner that gets no thread now is tried again at the next {@link #tick()}. */
    void start(Bulkhead.Runner runner) {
        try {
            bulkheadThreads.execute(runner);
        } catch (RuntimeException | Error noThread) {
            synchronized (this) {
                runner.nextThreadless = threadless;
                threadless = runner;
            }
        }
    }

    public void tick() {
        Bulkhead.Runner runner;
        synchronized (this) {
            runner = threadless;
            threadless = null;
        }
        while (runner != null) {
            Bulkhead.Runner next = runner.nextThreadless;
            start(runner);
            runner = next;
        }
    }

    void failed(Throwable thrown) {
        onFailure.accept(thrown);
    }

    public static ThreadFactory threads(String name, ClassLoader loader, Consumer<Throwable> onFailure) {
        AtomicInteger count = new AtomicInteger();
        return task -> {
            Thread thread = new Thread(null, task, "mapgrid-" + name + "-" + count.incrementAndGet(), 0, false);
            thread.setDaemon(true);
            thread.setUncaughtExceptionHandler((failed, thrown) -> onFailure.accept(thrown));
            thread.setContextClassLoader(loader);
            return thread;
        };
    }

    @Override
    public void execute(Runnable task) {
        pool.execute(task);
    }

    /** Runs the task unless the flag is set, and keeps it set meanwhile. No error leaves it set for good. */
    public void execute(AtomicBoolean running, Runnable task) {
        if (!running.compareAndSet(false, true)) {
            return;
        }
        try {
            execute(() -> {
                try {
                    task.run();
                } finally {
                    running.set(false);
                }
            });
        } catch (RuntimeException | Error notStarted) {
            running.set(false);
            throw notStarted;
        }
    }

    /** Lets running tasks end by themselves. */
    public void close() {
        pool.shutdown();
        bulkheadThreads.shutdown();
    }
}
