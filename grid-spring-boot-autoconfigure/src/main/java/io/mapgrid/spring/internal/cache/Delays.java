package io.mapgrid.spring.internal.cache;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * Timers for the caches. The JDK's own delay thread never ends, and would hold on to the class loader of the web application
 * that first used it. This one ends when it has nothing to wait for.
 */
final class Delays {

    private static final ScheduledThreadPoolExecutor TIMER = newTimer();

    private Delays() {}

    private static ScheduledThreadPoolExecutor newTimer() {
        CustomizableThreadFactory threads = new CustomizableThreadFactory("mapgrid-cache-timer-");
        threads.setDaemon(true);
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, threads);
        timer.setKeepAliveTime(1, TimeUnit.SECONDS);
        timer.allowCoreThreadTimeOut(true);
        timer.setRemoveOnCancelPolicy(true);
        return timer;
    }

    /** Runs the task later, and not on the timer's thread, so it may block. */
    static void run(long millis, Runnable task) {
        TIMER.schedule(() -> CompletableFuture.runAsync(task), millis, TimeUnit.MILLISECONDS);
    }

    /** As {@link CompletableFuture#completeOnTimeout}. */
    static <T> CompletableFuture<T> completeOnTimeout(CompletableFuture<T> future, T value, long millis) {
        ScheduledFuture<?> timeout = TIMER.schedule(() -> future.complete(value), millis, TimeUnit.MILLISECONDS);
        future.whenComplete((result, failure) -> timeout.cancel(false));
        return future;
    }
}
