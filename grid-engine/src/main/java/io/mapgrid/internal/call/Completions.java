package io.mapgrid.internal.call;

import io.mapgrid.internal.shard.Feature;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Completes users' futures away from the transport's threads. One worker takes them in turn, which saves waking a
 * thread for each; another joins in at every tick that finds some waiting, so a continuation that blocks delays the
 * rest by a tick at most.
 */
public final class Completions implements Executor, Feature {

    private final Executor workers;
    private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();

    /** Whether a worker is at it that has not been written off as stuck. */
    private final AtomicReference<@Nullable Object> shift = new AtomicReference<>();

    private volatile boolean closed;
    private @Nullable Runnable firstAtLastTick;
    private int ticksStuck;

    public Completions(Executor workers) {
        this.workers = workers;
    }

    @Override
    public void execute(Runnable completion) {
        if (closed) {
            workers.execute(completion);
            return;
        }
        waiting.add(completion);
        if (shift.get() == null) {
            startShift();
        }
    }

    private void startShift() {
        Object mine = new Object();
        if (shift.compareAndSet(null, mine)) {
            workers.execute(() -> work(mine));
        }
    }

    private void work(Object mine) {
        try {
            for (Runnable next = waiting.poll(); next != null; next = waiting.poll()) {
                next.run();
            }
        } finally {
            shift.compareAndSet(mine, null);
            if (!waiting.isEmpty()) {
                startShift();
            }
        }
    }

    @Override
    public void tick(long now) {
        Runnable first = waiting.peek();
        ticksStuck = first != null && first == firstAtLastTick ? ticksStuck + 1 : 0;
        firstAtLastTick = first;
        // The longer nothing moves, the likelier it is that all workers are taken, and then more would only queue.
        if (first != null && Integer.bitCount(ticksStuck) <= 1) {
            shift.set(null);
            startShift();
        }
    }

    @Override
    public void close() {
        closed = true;
        shift.set(null);
        startShift();
    }
}
