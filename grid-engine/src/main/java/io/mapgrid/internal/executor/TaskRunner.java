package io.mapgrid.internal.executor;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.UnreadableException;
import io.mapgrid.internal.codec.WholeDecoding;
import io.mapgrid.internal.executor.TaskOutcome.Kind;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.shard.ExecutorPools;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.Injector;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the tasks that are sent to this member, and keeps their outcomes for their callers. */
public final class TaskRunner implements Feature {

    private record Id(UUID caller, long number) {}

    /** One task on this member. Its outcome is completed outside its monitor, since that sends the answer. */
    private final class Execution implements Runnable {

        final CompletableFuture<Bytes> outcome = new CompletableFuture<>();
        final UUID caller;
        final Task task;

        volatile ExecutorPools.@Nullable Ticket ticket;

        /** For how many sweeps it has had its outcome. */
        int sweeps;

        // Guarded by this, so that no thread is interrupted once it has gone on to something else.
        private boolean mayStart = true;
        private @Nullable Thread thread;

        Execution(UUID caller, Task task) {
            this.caller = caller;
            this.task = task;
        }

        @Override
        public void run() {
            if (stopping) {
                preventStart(Kind.TURNED_AWAY);
            }
            synchronized (this) {
                if (!mayStart) {
                    return;
                }
                mayStart = false;
                thread = Thread.currentThread();
            }
            TaskOutcome ending = UNKNOWN;
            try {
                ending = call();
            } finally {
                synchronized (this) {
                    thread = null;
                }
                Thread.interrupted();
                end(ending);
            }
        }

        private TaskOutcome call() {
            Object code;
            try {
                code = injector.inject(WholeDecoding.function(node.codec(), task.code(), !node.isSelf(caller)));
            } catch (UnreadableException e) {
                return failure(Kind.UNREADABLE, e.reason());
            } catch (Throwable thrown) {
                return failure(Kind.FAILED, thrown);
            }
            try {
                if (task.awaited()) {
                    Object result = ((Callable<?>) code).call();
                    return new TaskOutcome(
                            Kind.RETURNED, result == null ? null : node.codec().encodeValue(result));
                }
                ((Runnable) code).run();
            } catch (Throwable thrown) {
                if (task.awaited()) {
                    return failure(Kind.FAILED, thrown);
                }
                // Here, since the caller may have gone.
                log.warn("A {} failed", task, thrown);
            }
            return TaskOutcome.of(Kind.RETURNED);
        }

        /** Ends it with that outcome, unless it has started. */
        void preventStart(Kind kind) {
            synchronized (this) {
                if (!mayStart) {
                    return;
                }
                mayStart = false;
            }
            ExecutorPools.Ticket queued = ticket;
            if (queued != null && kind == Kind.CANCELLED) {
                queued.withdraw();
            }
            end(TaskOutcome.of(kind));
        }

        synchronized void interrupt() {
            if (thread != null) {
                thread.interrupt();
            }
        }

        void end(TaskOutcome ending) {
            outcome.complete(ending.toBytes());
        }
    }

    private static final Logger log = LoggerFactory.getLogger(TaskRunner.class);
    private static final TaskOutcome UNKNOWN = TaskOutcome.of(Kind.UNKNOWN);
    private static final long SWEEP_MILLIS = 1000;
    private static final long FEWEST_SWEEPS = 10;

    private final Node node;
    private final ExecutorPools pools;
    private final Injector injector;
    private final long sweepsKept;
    private final Map<Id, Execution> executions = new ConcurrentHashMap<>();

    private volatile boolean stopping;
    private long sweepAt;

    public TaskRunner(Node node, ExecutorPools pools, Injector injector, Duration callTimeout) {
        this.node = node;
        this.pools = pools;
        this.injector = injector;
        this.sweepsKept = Math.max(FEWEST_SWEEPS, callTimeout.toMillis() / SWEEP_MILLIS);
        node.peers().listen(Task.RUN, (caller, body) -> accept(caller, new In(body)));
        node.peers().listen(Task.FORGET, (caller, body) -> executions.remove(idIn(caller, new In(body))));
        node.peers().respond(Task.OUTCOME, (caller, body) -> {
            Execution execution = executions.get(idIn(caller, new In(body)));
            return execution != null ? execution.outcome : CompletableFuture.completedFuture(UNKNOWN.toBytes());
        });
        node.peers().respond(Task.CANCEL, (caller, body) -> {
            cancel(caller, new In(body));
            return CompletableFuture.completedFuture(Bytes.EMPTY);
        });
    }

    private static Id idIn(UUID caller, In in) {
        return new Id(caller, in.readLong());
    }

    private void accept(UUID caller, In in) {
        Id id = idIn(caller, in);
        Execution execution = new Execution(caller, Task.read(in));
        executions.put(id, execution);
        if (stopping) {
            execution.preventStart(Kind.TURNED_AWAY);
            return;
        }
        try {
            execution.ticket = pools.execute(execution.task.executor(), execution);
        } catch (RejectedExecutionException full) {
            execution.end(failure(Kind.FAILED, full));
        }
    }

    private void cancel(UUID caller, In in) {
        Execution execution = executions.get(idIn(caller, in));
        if (execution != null) {
            execution.preventStart(Kind.CANCELLED);
            if (in.readBoolean()) {
                execution.interrupt();
            }
        }
    }

    private TaskOutcome failure(Kind kind, Throwable thrown) {
        return new TaskOutcome(kind, node.codec().encodeFailure(thrown));
    }

    /** Starts no more tasks, lets the running ones go on until {@link System#nanoTime()} passes the deadline, and interrupts them. */
    public void stop(long deadline) {
        stopping = true;
        executions.values().forEach(execution -> execution.preventStart(Kind.TURNED_AWAY));
        Safety.await(deadline, () -> executions.values().stream().allMatch(execution -> execution.outcome.isDone()));
        for (Execution execution : executions.values()) {
            if (execution.outcome.complete(TaskOutcome.of(Kind.INTERRUPTED).toBytes())) {
                log.warn("This member stops, and interrupts a {}", execution.task);
                execution.interrupt();
            }
        }
    }

    /** Counts sweeps and not time, so that a pause of this process ages nothing. */
    @Override
    public void tick(long now) {
        if (now >= sweepAt && !executions.isEmpty()) {
            sweepAt = now + SWEEP_MILLIS;
            executions.values().removeIf(execution -> execution.outcome.isDone() && ++execution.sweeps > sweepsKept);
        }
    }

    @Override
    public void close() {
        stop(System.nanoTime());
    }
}
