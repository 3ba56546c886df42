package io.mapgrid.internal.map;

import io.mapgrid.GridClosedException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Commands that the grid sends on its own account and repeats, for as long as it takes, until they get through. */
final class Errands implements Feature {

    private record Errand(MapContext map, MapCommand.Keyed command, long startAt, CompletableFuture<Void> done) {}

    private static final long PAUSE = 500;

    private final Node node;
    private final Queue<Errand> due = new ConcurrentLinkedQueue<>();
    private volatile boolean closed;

    Errands(Node node) {
        this.node = node;
    }

    /** Only queues, so it may be called under a partition's monitor. */
    CompletableFuture<Void> run(MapContext map, MapCommand.Keyed command) {
        return runAt(0, map, command);
    }

    CompletableFuture<Void> runAt(long time, MapContext map, MapCommand.Keyed command) {
        Errand errand = new Errand(map, command, time, new CompletableFuture<>());
        queue(errand);
        return errand.done();
    }

    private void queue(Errand errand) {
        due.add(errand);
        if (closed) {
            close();
        }
    }

    @Override
    public void tick(long now) {
        if (due.isEmpty()) {
            return;
        }
        List<Errand> later = new ArrayList<>();
        for (Errand errand = due.poll(); errand != null; errand = due.poll()) {
            if (errand.startAt() <= now) {
                start(errand);
            } else {
                later.add(errand);
            }
        }
        later.forEach(this::queue);
        node.flush();
    }

    private void start(Errand errand) {
        MapContext map = errand.map();
        Runnable again =
                () -> queue(new Errand(map, errand.command(), node.clock().now() + PAUSE, errand.done()));
        node.calls()
                .start(map.partitionOf(errand.command().key()), errand.command(), 0, Calls.Admission.ALWAYS)
                .whenComplete((result, refusal) -> {
                    if (refusal != null) {
                        again.run();
                    } else if (!result.failed()) {
                        errand.done().complete(null);
                    } else {
                        node.workers().execute(() -> {
                            Throwable failure = map.calls().failureOf(result);
                            if (failure instanceof ReachedMaxSizeException
                                    && map.definition().writesBehind()) {
                                again.run();
                            } else {
                                errand.done().completeExceptionally(failure);
                            }
                        });
                    }
                });
    }

    @Override
    public void close() {
        closed = true;
        for (Errand errand = due.poll(); errand != null; errand = due.poll()) {
            errand.done().completeExceptionally(new GridClosedException("This member is closed"));
        }
    }
}
