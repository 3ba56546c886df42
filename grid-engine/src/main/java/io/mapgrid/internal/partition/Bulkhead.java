package io.mapgrid.internal.partition;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs one map's tasks of one kind on a bounded number of threads, so that tasks which hang take no thread from another map.
 *
 * <p>All bulkheads of a member share an allowance of threads. Once that is spent, a bulkhead still gets a few, and one more
 * for each task that ends while others wait. So one that makes progress grows to its bound, and one that hangs stays small.
 */
public final class Bulkhead implements Executor {

    private static final int ALLOWANCE = 512;
    private static final int GUARANTEED = 2;

    private final Workers workers;
    private final AtomicInteger runningOnMember;
    private final int most;
    private final BooleanSupplier keepsOneFree;

    // Guarded by this. Linked, as an array that fails to grow loses what it holds.
    private final Queue<Runnable> ordinary = new ConcurrentLinkedQueue<>();
    private final Queue<Runnable> urgent = new ConcurrentLinkedQueue<>();
    private int running;
    private int runningUrgent;
    private int waiting;
    private long progressAt;

    Bulkhead(Workers workers, AtomicInteger runningOnMember, int most, BooleanSupplier keepsOneFree) {
        this.workers = workers;
        this.runningOnMember = runningOnMember;
        this.most = most;
        this.keepsOneFree = keepsOneFree;
    }

    /** Never blocks. Tasks start in the order of these calls. */
    @Override
    public void execute(Runnable task) {
        add(ordinary, task);
    }

    /** Passes the other tasks that wait, and starts at once unless another urgent task is running. */
    public void executeUrgent(Runnable task) {
        add(urgent, task);
    }

    private void add(Queue<Runnable> queue, Runnable task) {
        Runner runner = new Runner();
        synchronized (this) {
            queue.add(task);
            waiting++;
            if (!runner.take(false)) {
                return;
            }
        }
        workers.start(runner);
    }

    public synchronized int waiting() {
        return waiting;
    }

    /** If tasks are waiting, for how long no ordinary task has started or ended. */
    public synchronized long stalledNanos() {
        return waiting == 0 ? 0 : System.nanoTime() - progressAt;
    }

    /** Takes the ordinary tasks that pass the test out of the queue. They are not run. */
    public synchronized List<Runnable> removeWaiting(Predicate<Runnable> test) {
        List<Runnable> removed = new ArrayList<>();
        for (Iterator<Runnable> tasks = ordinary.iterator(); tasks.hasNext(); ) {
            Runnable task = tasks.next();
            if (test.test(task)) {
                removed.add(task);
                tasks.remove();
                waiting--;
            }
        }
        return removed;
    }

    /** The ordinary task that has waited longest. */
    public @Nullable Runnable firstWaiting() {
        return ordinary.peek();
    }

    private void startAnother() {
        Runner runner = new Runner();
        if (runner.take(true)) {
            workers.start(runner);
        }
    }

    /** One thread's share of the work. */
    final class Runner implements Runnable {

        @Nullable
        Runner nextThreadless;

        private @Nullable Runnable task;
        private boolean isUrgent;

        boolean take(boolean earned) {
            synchronized (Bulkhead.this) {
                boolean room = running < most && (earned || running < GUARANTEED || runningOnMember.get() < ALLOWANCE);
                isUrgent = !urgent.isEmpty() && (room || runningUrgent == 0);
                int mostOrdinary = keepsOneFree.getAsBoolean() ? Math.max(1, most - 1) : most;
                task = isUrgent
                        ? urgent.poll()
                        : room && running - runningUrgent < mostOrdinary ? ordinary.poll() : null;
                if (task == null) {
                    return false;
                }
                waiting--;
                running++;
                runningUrgent += isUrgent ? 1 : 0;
                runningOnMember.incrementAndGet();
                progressAt = isUrgent && running > 1 ? progressAt : System.nanoTime();
                return true;
            }
        }

        void end() {
            synchronized (Bulkhead.this) {
                if (task != null) {
                    progressAt = isUrgent && running > 1 ? progressAt : System.nanoTime();
                    task = null;
                    running--;
                    runningUrgent -= isUrgent ? 1 : 0;
                    runningOnMember.decrementAndGet();
                }
            }
        }

        @Override
        public void run() {
            for (Runnable next = task; next != null; next = task) {
                try {
                    next.run();
                } catch (RuntimeException | Error e) {
                    workers.failed(e);
                }
                Thread.interrupted();
                end();
                try {
                    if (take(true)) {
                        startAnother();
                    }
                } catch (Error e) {
                    workers.failed(e);
                }
            }
        }
    }
}
