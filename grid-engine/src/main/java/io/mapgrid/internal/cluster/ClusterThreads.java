package io.mapgrid.internal.cluster;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jgroups.util.DefaultThreadFactory;

/** Makes every thread of one transport, so that closing it can wait for them all. */
final class ClusterThreads extends DefaultThreadFactory {

    private static final Complaints COMPLAINTS = new Complaints();
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);

    private final Set<Thread> made = ConcurrentHashMap.newKeySet();

    ClusterThreads() {
        super("mapgrid-cluster", true, true);
        useVirtualThreads(false);
    }

    @Override
    public Thread newThread(Runnable task) {
        return newThread(task, "pool");
    }

    @Override
    public Thread newThread(Runnable task, String job) {
        made.removeIf(thread -> thread.getState() == Thread.State.TERMINATED);
        Thread thread = new Thread(task, "mapgrid-cluster-" + job);
        thread.setDaemon(true);
        thread.setUncaughtExceptionHandler((failed, thrown) -> report(thrown));
        made.add(thread);
        return thread;
    }

    Thread start(String job, Runnable task) {
        Thread thread = newThread(task, job);
        thread.start();
        return thread;
    }

    /** For what nobody is left to catch. Throws nothing, even if there is no memory to log it. */
    static void report(Throwable thrown) {
        try {
            COMPLAINTS.warn(
                    thrown.getClass().getName(),
                    "A task of the cluster's transport failed, and the transport goes on: " + thrown);
        } catch (RuntimeException | Error unlogged) {
            // The log is of less use than the thread.
        }
    }

    void awaitEnd() {
        long start = System.nanoTime();
        try {
            for (Thread thread : made) {
                if (!thread.equals(Thread.currentThread())) {
                    TimeUnit.NANOSECONDS.timedJoin(thread, PATIENCE_NANOS - (System.nanoTime() - start));
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
