package io.mapgrid.internal.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jgroups.util.TimeScheduler;
import org.jspecify.annotations.Nullable;

/**
 * JGroups' timer, in a form that outlasts a full heap. The stock one needs memory to schedule each task's next run. Without
 * it, the task is gone for good, or the whole thread, and with them heartbeats, retransmission and merging. Here a task
 * stays in its place until it is done or cancelled. There are a dozen or so, so the thread simply looks at them all.
 */
final class ClusterTimer implements TimeScheduler {

    private final class Timed extends CompletableFuture<Void> implements Runnable {

        private final Runnable task;
        private final boolean canBlock;

        /** In nanoseconds; not positive if the task is not to run again. */
        private final LongSupplier interval;

        private volatile long dueAt;
        private volatile boolean running;
        private volatile boolean over;

        Timed(Runnable task, long delay, LongSupplier interval, boolean canBlock) {
            this.task = task;
            this.canBlock = canBlock;
            this.interval = interval;
            this.dueAt = System.nanoTime() + delay;
        }

        @Override
        public void run() {
            try {
                if (!isDone()) {
                    task.run();
                }
            } catch (RuntimeException | Error e) {
                ClusterThreads.report(e);
            }
            long next = RETRY_NANOS;
            try {
                next = interval.getAsLong();
                if (next <= 0) {
                    over = true;
                    complete(null);
                }
            } catch (RuntimeException | Error e) {
                ClusterThreads.report(e);
            }
            dueAt = System.nanoTime() + next;
            running = false;
            LockSupport.unpark(thread);
        }

        @Override
        public boolean cancel(boolean interrupt) {
            // Cancelling a CompletableFuture makes an exception, and nobody asks how the task ended.
            return complete(null);
        }
    }

    private static final long RETRY_NANOS = 100_000_000;
    private static final long LONGEST_SLEEP_NANOS = 1_000_000_000;

    private final ClusterThreads threads;
    private final Predicate<Runnable> pool;
    private volatile Timed[] tasks = {};
    private volatile @Nullable Thread thread;
    private volatile boolean stopped;

    /** @param pool starts a task that may block, or says that it could not */
    ClusterTimer(ClusterThreads threads, Predicate<Runnable> pool) {
        this.threads = threads;
        this.pool = pool;
    }

    @Override
    public synchronized void start() {
        if (thread == null && !stopped) {
            Thread runner = threads.newThread(this::runTasks, "timer");
            thread = runner;
            runner.start();
        }
    }

    @Override
    public void stop() {
        stopped = true;
        LockSupport.unpark(thread);
    }

    private void runTasks() {
        while (!stopped) {
            long sleep = LONGEST_SLEEP_NANOS;
            for (Timed timed : tasks) {
                long wait = timed.dueAt - System.nanoTime();
                if (!timed.running && !timed.over && !timed.isDone()) {
                    sleep = Math.min(sleep, wait > 0 ? wait : launch(timed) ? sleep : RETRY_NANOS);
                }
            }
            Thread.interrupted();
            LockSupport.parkNanos(this, sleep);
        }
    }

    private boolean launch(Timed timed) {
        timed.running = true;
        if (!timed.canBlock) {
            timed.run();
            return true;
        }
        try {
            if (pool.test(timed)) {
                return true;
            }
        } catch (RuntimeException | Error e) {
            ClusterThreads.report(e);
        }
        timed.running = false;
        return false;
    }

    private synchronized Future<?> add(Runnable task, long delay, LongSupplier interval, boolean canBlock) {
        Timed timed = new Timed(task, delay, interval, canBlock);
        tasks = Stream.concat(Arrays.stream(tasks).filter(other -> !other.isDone()), Stream.of(timed))
                .toArray(Timed[]::new);
        start();
        LockSupport.unpark(thread);
        return timed;
    }

    @Override
    public void execute(Runnable task, boolean canBlock) {
        add(
                task,
                task instanceof Task dynamic ? MILLISECONDS.toNanos(dynamic.nextInterval()) : 0,
                intervalOf(task),
                canBlock);
    }

    @Override
    public Future<?> schedule(Runnable task, long delay, TimeUnit unit, boolean canBlock) {
        return add(task, unit.toNanos(delay), () -> 0, canBlock);
    }

    @Override
    public Future<?> scheduleWithFixedDelay(Runnable task, long first, long delay, TimeUnit unit, boolean canBlock) {
        return add(task, unit.toNanos(first), () -> unit.toNanos(delay), canBlock);
    }

    /** Runs that were missed are not made up for. */
    @Override
    public Future<?> scheduleAtFixedRate(Runnable task, long first, long period, TimeUnit unit, boolean canBlock) {
        return scheduleWithFixedDelay(task, first, period, unit, canBlock);
    }

    @Override
    public Future<?> scheduleWithDynamicInterval(Task task, boolean canBlock) {
        return add(task, MILLISECONDS.toNanos(task.nextInterval()), intervalOf(task), canBlock);
    }

    private static LongSupplier intervalOf(Runnable task) {
        return () -> task instanceof Task dynamic ? MILLISECONDS.toNanos(dynamic.nextInterval()) : 0;
    }

    @Override
    public boolean isShutdown() {
        return stopped;
    }

    @Override
    public int size() {
        return (int) Arrays.stream(tasks).filter(timed -> !timed.isDone()).count();
    }

    @Override
    public String dumpTimerTasks() {
        return Arrays.stream(tasks).map(timed -> timed.task.toString()).collect(Collectors.joining("\n"));
    }

    // The rest is for JMX and for tuning a pool, and this timer has neither.

    @Override
    public void setThreadFactory(org.jgroups.util.ThreadFactory factory) {}

    @Override
    public void removeCancelledTasks() {}

    @Override
    public int getMinThreads() {
        return 1;
    }

    @Override
    public void setMinThreads(int size) {}

    @Override
    public int getMaxThreads() {
        return 1;
    }

    @Override
    public void setMaxThreads(int size) {}

    @Override
    public long getKeepAliveTime() {
        return 0;
    }

    @Override
    public void setKeepAliveTime(long time) {}

    @Override
    public int getCurrentThreads() {
        return 1;
    }

    @Override
    public boolean getNonBlockingTaskHandling() {
        return true;
    }

    @Override
    public void setNonBlockingTaskHandling(boolean handles) {}
}
