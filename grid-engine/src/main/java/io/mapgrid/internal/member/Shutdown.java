package io.mapgrid.internal.member;

import io.mapgrid.config.ClusterConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.executor.TaskRunner;
import io.mapgrid.internal.interceptor.InterceptorService;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.store.FinalWrites;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A graceful stop: hand everything over, and if nobody is left to take it, write what is pending to the stores. The last
 * member that has a store first writes what is pending for it anywhere in the cluster.
 */
final class Shutdown {

    private static final Logger log = LoggerFactory.getLogger(Shutdown.class);
    private static final String TOPIC = "unwritten";
    private static final long CALLS_NANOS = 1_000_000_000;

    private final FinalWrites writes;
    private final InterceptorService interceptors;
    private final TaskRunner tasks;
    private final boolean alone;
    private final Node node;
    private final long timeout;

    Shutdown(Node node, ClusterConfig cluster, FinalWrites writes, InterceptorService interceptors, TaskRunner tasks) {
        this.tasks = tasks;
        this.interceptors = interceptors;
        this.node = node;
        this.writes = writes;
        this.alone = cluster.alone();
        this.timeout = cluster.shutdownTimeout().toNanos();
        node.peers()
                .respond(
                        TOPIC,
                        (sender, body) -> CompletableFuture.completedFuture(
                                new Out().writeBoolean(writes.needLease()).toBytes()));
    }

    void run() {
        long start = System.nanoTime();
        long deadline = start + timeout;
        Safety.await(
                start + Math.min(timeout / 4, CALLS_NANOS), () -> node.calls().inFlight() == 0);
        // A hand-over that does not end must leave time to write what was not handed over.
        long reserve = writes.areAny() ? timeout / 4 : 0;
        // While its stores are still in force, since one may write to another map.
        writes.drainForOthers(System.nanoTime() + timeout / 4);
        if (!alone && !node.safety().handOver(deadline - reserve)) {
            log.warn(
                    "This member stops before it has handed over all its partitions (grid.cluster.shutdown-timeout): {}",
                    node.safety().unsettled());
        }
        // After the hand-over, so that a task for a key has an owner to go to, and while tasks can still write.
        tasks.stop(System.nanoTime() + Math.min(timeout / 4, deadline - reserve - System.nanoTime()));
        // The map has taken no write for such a store since this member began to leave.
        for (ShardedMap map : writes.drainForOthers(deadline - reserve / 2)) {
            log.error(
                    "This member stops as the last with the store of map '{}', which has not taken all pending changes (grid.cluster.shutdown-timeout). The other members keep those until an instance with that store joins",
                    map);
        }
        // At first writes are still taken, since a store may write to another map.
        Safety.await(deadline - (deadline - System.nanoTime()) / 2, writes::areWritten);
        node.refuseWrites();
        Safety.await(deadline, () -> writes.areWritten() && node.remoteWork().isIdle() && !isNeededForALease(deadline));
        writes.reportUnwritten();
        node.endCalls();
        if (node.term().hasHeir()) {
            Safety.await(System.nanoTime() + CALLS_NANOS, interceptors.withdraw()::isDone);
        }
    }

    /** When all stop at once, those that are done must not take the majority away from one that is still writing. */
    private boolean isNeededForALease(long deadline) {
        Term term = node.term();
        return !term.hasHeir()
                && term.members().stream()
                        .filter(other -> !node.isSelf(other.id()))
                        .anyMatch(other -> node.peers()
                                .ask(
                                        other.id(),
                                        TOPIC,
                                        Bytes.EMPTY,
                                        Math.min(2000, (deadline - System.nanoTime()) / 1_000_000))
                                .handle((answer, failure) -> failure == null && new In(answer).readBoolean())
                                .join());
    }
}
