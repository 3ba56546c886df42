package io.mapgrid.spring.internal.cache;

import java.util.concurrent.Executor;
import org.springframework.util.ClassUtils;
import reactor.core.scheduler.Schedulers;

/** Tells Reactor's non-blocking threads from all others, whether or not Reactor is present. */
final class Threads {

    static final boolean REACTOR =
            ClassUtils.isPresent("reactor.core.scheduler.Schedulers", Threads.class.getClassLoader());

    private Threads() {}

    static boolean mayBlock() {
        return !REACTOR || !Reactor.mustNotBlock();
    }

    /** Only if Reactor is present. */
    static Executor nonBlocking() {
        return Reactor::schedule;
    }

    /** Loaded only if Reactor is present. */
    private static final class Reactor {
        static boolean mustNotBlock() {
            return Schedulers.isInNonBlockingThread();
        }

        static void schedule(Runnable task) {
            Schedulers.parallel().schedule(task);
        }
    }
}
