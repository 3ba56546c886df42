package io.mapgrid.internal.partition;

import java.util.Iterator;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * The member's control thread: a tick every few milliseconds, and tasks in between, in order. It outlives whatever they
 * throw. The JDK's scheduler would not: it needs memory to schedule a task's next run, and forgets the task without it.
 */
final class ControlThread {

    private record Delayed(long dueAt, Runnable task) {}

    private static final long TICK_NANOS = 10_000_000;

    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final Queue<Delayed> delayed = new ConcurrentLinkedQueue<>();
    private final Runnable runDelayed = this::runDelayed;
    private final Runnable tick;
    private final Consumer<Runnable> runner;
    private final Thread thread;
    private volatile long activeAt = System.nanoTime();
    private volatile boolean stopping;

    /** @param runner runs each tick and task, and throws nothing */
    ControlThread(ThreadFactory threads, Runnable tick, Consumer<Runnable> runner) {
        this.tick = tick;
        this.runner = runner;
        this.thread = threads.newThread(this::run);
    }

    void start() {
        activeAt = System.nanoTime();
        thread.start();
    }

    /** Dropped once the thread is stopping. */
    void execute(Runnable task) {
        if (!stopping) {
            tasks.add(task);
            LockSupport.unpark(thread);
        }
    }

    /** Runs the task at the first tick after the delay. For a few tasks at a time, since each tick looks at all. */
    void schedule(long millis, Runnable task) {
        delayed.add(new Delayed(System.nanoTime() + millis * 1_000_000, task));
    }

    private void runDelayed() {
        for (Iterator<Delayed> all = delayed.iterator(); all.hasNext(); ) {
            Delayed next = all.next();
            if (System.nanoTime() - next.dueAt() >= 0) {
                all.remove();
                runner.accept(next.task());
            }
        }
    }

    /** Ends the thread after the tasks so far and this one. False if it was stopping already. */
    synchronized boolean stopAfter(Runnable last) {
        if (stopping) {
            return false;
        }
        tasks.add(last);
        stopping = true;
        if (thread.getState() == Thread.State.NEW) {
            thread.start();
        }
        LockSupport.unpark(thread);
        return true;
    }

    boolean isStopping() {
        return stopping;
    }

    /** The {@link System#nanoTime()} at which it was last between two tasks. */
    long activeAt() {
        return activeAt;
    }

    StackTraceElement[] stack() {
        return thread.getStackTrace();
    }

    private void run() {
        long tickAt = System.nanoTime() + TICK_NANOS;
        while (true) {
            boolean last = stopping;
            if (!last && System.nanoTime() - tickAt >= 0) {
                runner.accept(tick);
                runner.accept(runDelayed);
                tickAt = System.nanoTime() + TICK_NANOS;
            }
            activeAt = System.nanoTime();
            Runnable task = tasks.poll();
            if (task != null) {
                runner.accept(task);
            } else if (last) {
                return;
            } else {
                Thread.interrupted();
                LockSupport.parkNanos(this, tickAt - System.nanoTime());
            }
        }
    }
}
