package io.mapgrid.spring.internal.cache;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.task.support.ContextPropagatingTaskDecorator;
import org.springframework.util.ClassUtils;

/**
 * Carries a caller's context to the code that goes on after a wait, which is then not on one of the member's threads. The
 * context is the class loader, and the thread locals that Micrometer's context propagation knows, if that is present.
 */
final class CallerContext {

    private static final TaskDecorator THREAD_LOCALS =
            ClassUtils.isPresent("io.micrometer.context.ContextSnapshotFactory", CallerContext.class.getClassLoader())
                    ? new ContextPropagatingTaskDecorator()
                    : task -> task;

    private CallerContext() {}

    /** The same outcome, whose dependent stages run with this thread's context and on a thread of the same kind. */
    static <T extends @Nullable Object> CompletableFuture<T> resume(CompletableFuture<T> awaited) {
        if (awaited.isDone()) {
            return awaited;
        }
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        CompletableFuture<T> resumed = new CompletableFuture<>();
        Runnable goOn = THREAD_LOCALS.decorate(() -> {
            Thread thread = Thread.currentThread();
            ClassLoader own = thread.getContextClassLoader();
            thread.setContextClassLoader(loader);
            try {
                relay(awaited, resumed);
            } finally {
                thread.setContextClassLoader(own);
            }
        });
        Executor threads = Threads.mayBlock() ? resumed.defaultExecutor() : Threads.nonBlocking();
        awaited.handleAsync(
                        (value, failure) -> {
                            goOn.run();
                            return true;
                        },
                        threads)
                // Reactor refuses tasks once its schedulers are shut down.
                .exceptionally(resumed::completeExceptionally);
        return resumed;
    }

    private static <T extends @Nullable Object> void relay(CompletableFuture<T> done, CompletableFuture<T> to) {
        done.handle((value, failure) -> failure == null ? to.complete(value) : to.completeExceptionally(failure));
    }
}
