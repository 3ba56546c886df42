package io.mapgrid.internal.partition;

import java.util.ArrayDeque;

/**
 * Tasks that a thread has put off until it holds no monitor. They are shared by the members in a JVM, since a thread runs them
 * for one before it works for another. Callers' threads may outlive the engine's class loader, so they keep only the JDK's types.
 */
final class Chores {
    private static final ThreadLocal<ArrayDeque<Runnable>> TASKS = ThreadLocal.withInitial(() -> new ArrayDeque<>(4));
    private static final ThreadLocal<Boolean> RUNNING = ThreadLocal.withInitial(() -> false);

    private Chores() {}

    /** Equal tasks in a row run once. */
    static void add(Runnable task) {
        ArrayDeque<Runnable> tasks = TASKS.get();
        if (tasks.peekLast() != task) {
            try {
                tasks.add(task);
            } catch (Error e) {
                // A deque that failed to grow has lost track of what it holds.
                TASKS.remove();
                throw e;
            }
        }
    }

    /** @param node is told of what they throw */
    static void run(Node node) {
        ArrayDeque<Runnable> tasks = TASKS.get();
        if (!tasks.isEmpty() && !RUNNING.get()) {
            RUNNING.set(true);
            for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
                try {
                    task.run();
                } catch (RuntimeException | Error e) {
                    node.notice(e);
                }
            }
            RUNNING.set(false);
        }
    }
}
