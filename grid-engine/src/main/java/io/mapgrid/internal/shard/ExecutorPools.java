package io.mapgrid.internal.shard;

import io.mapgrid.config.ExecutorConfig;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.partition.Bulkhead;
import io.mapgrid.internal.partition.Deadline;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Workers;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;

/**
 * This member's thread pools by name, each with the bounds of {@code grid.executors.<name>}. Their threads are apart from
 * the maps' workers. A pool exists only while it has tasks, so names cost nothing.
 */
public final class ExecutorPools implements Feature {

    private static final class Pool {

        final Bulkhead threads;
        final ExecutorConfig bounds;

        /** Running or waiting. */
        int tasks;

        Pool(Bulkhead threads, ExecutorConfig bounds) {
            this.threads = threads;
            this.bounds = bounds;
        }
    }

    /** A task that has been accepted. */
    public final class Ticket implements Runnable {

        private final String name;
        private final Pool pool;
        private final Runnable task;

        private Ticket(String name, Pool pool, Runnable task) {
            this.name = name;
            this.pool = pool;
            this.task = task;
        }

        @Override
        public void run() {
            try {
                expiring.remove(this);
                task.run();
            } finally {
                ended(name, pool);
            }
        }

        /** Frees the task's place in the queue, unless it has left the queue, and says whether it did. */
        public boolean withdraw() {
            boolean waiting = !pool.threads.removeWaiting(this::equals).isEmpty();
            if (waiting) {
                ended(name, pool);
            }
            return waiting;
        }
    }

    private record Expiry(Deadline deadline, Executor fallback) {}

    private static final long REVIEW_MILLIS = 100;

    private final GridConfig config;
    private final Workers workers;

    /** Guarded by its own monitor, as are the pools' counts. */
    private final Map<String, Pool> pools = new HashMap<>();

    /** The waiting tasks that have a deadline. */
    private final Map<Ticket, Expiry> expiring = new ConcurrentHashMap<>();

    private long reviewAt;

    public ExecutorPools(GridConfig config, Node node) {
        this.config = config;
        this.workers = new Workers("executor", config.classLoader(), node::notice);
    }

    /**
     * Never blocks, so it may be called under a partition's monitor. A pool's tasks start in the order of these calls.
     *
     * @throws RejectedExecutionException if the pool's queue is full
     */
    public Ticket execute(String name, Runnable task) {
        Ticket ticket = admit(name, task);
        ticket.pool.threads.execute(ticket);
        return ticket;
    }

    /** As {@link #execute(String, Runnable)}, but a task that still waits at the deadline is given to {@code fallback}. */
    void execute(String name, Runnable task, Deadline deadline, Executor fallback) {
        Ticket ticket = admit(name, task);
        expiring.put(ticket, new Expiry(deadline, fallback));
        ticket.pool.threads.execute(ticket);
    }

    private Ticket admit(String name, Runnable task) {
        Ticket ticket;
        synchronized (pools) {
            Pool pool = pools.computeIfAbsent(name, this::newPool);
            if (pool.tasks - pool.bounds.poolSize() >= pool.bounds.queueCapacity()) {
                String shown = Text.printable(name);
                throw new RejectedExecutionException("Executor '" + shown + "' has " + pool.bounds.queueCapacity()
                        + " task(s) waiting on this member (grid.executors." + shown + ".queue-capacity)");
            }
            ticket = new Ticket(name, pool, task);
            pool.tasks++;
        }
        return ticket;
    }

    private Pool newPool(String name) {
        ExecutorConfig bounds = config.executor(name);
        return new Pool(workers.reserved(bounds.poolSize()), bounds);
    }

    private void ended(String name, Pool pool) {
        synchronized (pools) {
            if (--pool.tasks == 0) {
                pools.remove(name);
            }
        }
    }

    @Override
    public void tick(long now) {
        workers.tick();
        if (now >= reviewAt && !expiring.isEmpty()) {
            reviewAt = now + REVIEW_MILLIS;
            expiring.forEach((ticket, expiry) -> {
                if (expiry.deadline().hasPassed() && ticket.withdraw()) {
                    expiring.remove(ticket);
                    expiry.fallback().execute(ticket.task);
                }
            });
        }
    }

    @Override
    public void close() {
        workers.close();
    }
}
