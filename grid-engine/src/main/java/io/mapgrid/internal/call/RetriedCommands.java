package io.mapgrid.internal.call;

import io.mapgrid.GridClosedException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.Iterator;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Commands that the grid sends on its own account and repeats, for as long as it takes, until they get through. */
public final class RetriedCommands implements Feature {

    private record Retried(ShardedMap map, MapCommand.Keyed command, long startAt, CompletableFuture<Void> done) {}

    private static final long PAUSE = 500;

    private final Node node;
    private final Queue<Retried> due = new ConcurrentLinkedQueue<>();
    private volatile boolean closed;

    public RetriedCommands(Node node) {
        this.node = node;
    }

    /** Only queues, so it may be called under a partition's monitor. */
    public CompletableFuture<Void> run(ShardedMap map, MapCommand.Keyed command) {
        return runAt(0, map, command);
    }

    /** As {@link #run}, and the cluster is not safe until it has. */
    public void runAsPartOfMerge(ShardedMap map, MapCommand.Keyed command) {
        Runnable ended = node.safety().merging();
        run(map, command).whenComplete((nothing, failure) -> ended.run());
    }

    public CompletableFuture<Void> runAt(long time, ShardedMap map, MapCommand.Keyed command) {
        Retried retried = new Retried(map, command, time, new CompletableFuture<>());
        queue(retried);
        return retried.done();
    }

    private void queue(Retried retried) {
        due.add(retried);
        if (closed) {
            close();
        }
    }

    /** A command leaves the queue only once it is under way, so an error loses none. */
    @Override
    public void tick(long now) {
        if (due.isEmpty()) {
            return;
        }
        synchronized (due) {
            int left = due.size();
            for (Iterator<Retried> all = due.iterator(); left-- > 0 && all.hasNext(); ) {
                Retried retried = all.next();
                if (retried.startAt() <= now) {
                    start(retried);
                    all.remove();
                }
            }
        }
        node.flush();
    }

    private void start(Retried retried) {
        ShardedMap map = retried.map();
        Retried next = new Retried(map, retried.command(), node.clock().now() + PAUSE, retried.done());
        Runnable again = () -> queue(next);
        node.calls()
                .start(map.partitionOf(retried.command().key()), retried.command(), 0, Calls.Admission.ALWAYS)
                .whenComplete((result, refusal) -> {
                    if (refusal != null) {
                        again.run();
                    } else if (!result.failed()) {
                        retried.done().complete(null);
                    } else {
                        node.workers().execute(() -> {
                            Throwable failure = node.codec().decodeFailure(Objects.requireNonNull(result.value()));
                            if (failure instanceof OutOfMemoryError
                                    || (failure instanceof ReachedMaxSizeException
                                            && map.definition().writesBehind())) {
                                again.run();
                            } else {
                                retried.done().completeExceptionally(failure);
                            }
                        });
                    }
                });
    }

    @Override
    public void close() {
        closed = true;
        for (Retried retried = due.poll(); retried != null; retried = due.poll()) {
            retried.done().completeExceptionally(new GridClosedException("This member is closed"));
        }
    }
}
