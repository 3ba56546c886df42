package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Safety;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A graceful stop: hand everything over, and if nobody is left to take it, write what is pending to the stores. */
final class Shutdown {

    private static final Logger log = LoggerFactory.getLogger(Shutdown.class);
    private static final long CALLS_NANOS = 1_000_000_000;
    private static final int KEYS_NAMED = 1000;

    private final GridMember member;
    private final Node node;
    private final long timeout;

    Shutdown(GridMember member) {
        this.member = member;
        this.node = member.node();
        this.timeout = member.config().cluster().shutdownTimeout().toNanos();
    }

    void run() {
        Safety.await(
                System.nanoTime() + Math.min(timeout, CALLS_NANOS),
                () -> node.calls().inFlight() == 0);
        if (!member.config().cluster().alone() && !node.safety().handOver(System.nanoTime() + timeout)) {
            log.warn("This member stops before it has handed over all its partitions (grid.cluster.shutdown-timeout)");
        }
        node.refuseWrites();
        List<MapContext> stored =
                member.contexts().stream().filter(map -> map.store() != null).toList();
        // Copies that it only backs up count too: their owner may be dying.
        Safety.await(
                System.nanoTime() + timeout,
                () -> stored.stream().filter(this::hasWritesToMake).count() == 0);
        stored.forEach(Shutdown::reportUnwritten);
    }

    private boolean hasWritesToMake(MapContext map) {
        if (map.lane().guarded() && !node.mayGetLease(1)) {
            return false;
        }
        AtomicBoolean busy = new AtomicBoolean();
        map.forEachShard(shard -> {
            if (shard.pending != null && shard.pending.size() > 0) {
                busy.set(true);
                List.copyOf(shard.pending.keys()).forEach(shard.pending::hurry);
            }
            if (!shard.intents.isEmpty()) {
                busy.set(true);
            }
        });
        return busy.get();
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
