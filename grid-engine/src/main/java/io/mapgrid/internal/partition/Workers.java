package io.mapgrid.internal.partition;

import java.util.concurrent.Executor;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The threads that run whatever may block: stores, users' functions and listeners, the completion of users' futures.
 * A task gets an idle thread or a new one, so that a slow one delays no other until the limit is reached.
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

    public Workers(String name, ClassLoader loader) {
        HandOff queue = new HandOff();
        // Once the member is closed, what is left is the failing of futures, and that must still happen.
        pool = new ThreadPoolExecutor(
                0, MOST_THREADS, 30, TimeUnit.SECONDS, queue, threads(name, loader), (task, self) -> {
                    if (self.isShutdown()) {
                        task.run();
                    } else {
                        queue.add(task);
                    }
                });
    }

    static ThreadFactory threads(String name, ClassLoader loader) {
        AtomicInteger count = new AtomicInteger();
        return task -> {
            Thread thread = new Thread(null, task, "mapgrid-" + name + "-" + count.incrementAndGet(), 0, false);
            thread.setDaemon(true);
            thread.setContextClassLoader(loader);
            return thread;
        };
    }

    @Override
    public void execute(Runnable task) {
        pool.execute(task);
    }

    /** Lets running tasks end by themselves. */
    public void close() {
        pool.shutdown();
    }
}
