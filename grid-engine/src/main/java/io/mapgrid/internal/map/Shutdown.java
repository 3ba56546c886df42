package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.persistence.WriteBehind;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A graceful stop: hand everything over, and if nobody is left to take it, write what is pending to the stores. */
final class Shutdown {

    private static final Logger log = LoggerFactory.getLogger(Shutdown.class);
    private static final String TOPIC = "unwritten";
    private static final long CALLS_NANOS = 1_000_000_000;
    private static final long RETRY_NANOS = 1_000_000_000;
    private static final int KEYS_NAMED = 1000;

    private final GridMember member;
    private final Node node;
    private final long timeout;
    private long retryAt = System.nanoTime();

    Shutdown(GridMember member) {
        this.member = member;
        this.node = member.node();
        this.timeout = member.config().cluster().shutdownTimeout().toNanos();
        node.peers().respond(TOPIC, (sender, body) -> {
            boolean needsOthers = storedMaps().anyMatch(map -> map.lane().guarded() && hasWritesToMake(map));
            return CompletableFuture.completedFuture(
                    new Out().writeBoolean(needsOthers).toBytes());
        });
    }

    void run() {
        long start = System.nanoTime();
        long deadline = start + timeout;
        Safety.await(
                start + Math.min(timeout / 4, CALLS_NANOS), () -> node.calls().inFlight() == 0);
        // A hand-over that does not end must leave time to write what was not handed over.
        long reserve = storedMaps().findAny().isPresent() ? timeout / 4 : 0;
        if (!member.config().cluster().alone() && !node.safety().handOver(deadline - reserve)) {
            log.warn(
                    "This member stops before it has handed over all its partitions (grid.cluster.shutdown-timeout): {}",
                    node.safety().unsettled());
        }
        // At first writes are still taken, since a store may write to another map.
        Safety.await(deadline - (deadline - System.nanoTime()) / 2, this::isWritten);
        node.refuseWrites();
        Safety.await(deadline, () -> isWritten() && !isNeededForALease(deadline));
        storedMaps().forEach(Shutdown::reportUnwritten);
    }

    private boolean isWritten() {
        boolean afresh = System.nanoTime() - retryAt >= 0;
        if (afresh) {
            retryAt = System.nanoTime() + RETRY_NANOS;
        }
        storedMaps().forEach(map -> hurry(map, afresh));
        return storedMaps().noneMatch(this::hasWritesToMake);
    }

    /** There is no time to sit out a long back-off. */
    private static void hurry(MapContext map, boolean afresh) {
        WriteBehind writer = map.writeBehind();
        if (writer != null && writer.ownedCount() > 0) {
            map.forEachShard(shard -> Objects.requireNonNull(shard.pending).flush(Long.MAX_VALUE, afresh));
            if (afresh) {
                writer.tryAgain();
            }
        }
    }

    /** Copies that this member only backs up count too: their owner may be dying. */
    private boolean hasWritesToMake(MapContext map) {
        if (map.lane().guarded() && !node.mayGetLease(1)) {
            return false;
        }
        AtomicBoolean busy = new AtomicBoolean();
        map.forEachShard(shard -> {
            boolean running = shard.owner != null && !shard.owner.turns().isIdle();
            if (running || !shard.intents.isEmpty() || (shard.pending != null && shard.pending.size() > 0)) {
                busy.set(true);
            }
        });
        return busy.get();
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

    private Stream<MapContext> storedMaps() {
        return member.contexts().stream().filter(map -> map.store() != null);
    }

    private static void reportUnwritten(MapContext map) {
        List<Bytes> keys = new ArrayList<>();
        map.forEachShard(shard -> keys.addAll(shard.pending == null ? Set.of() : shard.pending.keys()));
        if (!keys.isEmpty()) {
            log.error(
                    "This member stops with changes to map '{}' that its store does not have. Unless another member has"
                            + " a copy, they are lost: {}",
                    map,
                    Objects.requireNonNull(map.store()).describe(keys, KEYS_NAMED));
        }
    }
}
