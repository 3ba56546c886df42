package io.mapgrid.internal.cluster;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jgroups.util.DefaultThreadFactory;

/** Makes every thread of one transport, so that closing it can wait for them all. */
final class ClusterThreads extends DefaultThreadFactory {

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
        made.add(thread);
        return thread;
    }

    Thread start(String job, Runnable task) {
        Thread thread = newThread(task, job);
        thread.start();
        return thread;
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
