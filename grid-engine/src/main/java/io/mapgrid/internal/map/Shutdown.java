package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.persistence.WriteBehind;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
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
        // While its stores are still in force, since one may write to another map.
        drainForOthers(System.nanoTime() + timeout / 4);
        if (!member.config().cluster().alone() && !node.safety().handOver(deadline - reserve)) {
            log.warn(
                    "This member stops before it has handed over all its partitions (grid.cluster.shutdown-timeout): {}",
                    node.safety().unsettled());
        }
        // The map has taken no write for such a store since this member began to leave.
        for (MapContext map : drainForOthers(deadline - reserve / 2)) {
            log.error(
                    "This member stops as the last with the store of map '{}', which has not taken all pending changes (grid.cluster.shutdown-timeout). The other members keep those until an instance with that store joins",
                    map);
        }
        // At first writes are still taken, since a store may write to another map.
        Safety.await(deadline - (deadline - System.nanoTime()) / 2, this::isWritten);
        node.refuseWrites();
        Safety.await(deadline, () -> isWritten() && node.remoteWork().isIdle() && !isNeededForALease(deadline));
        storedMaps().forEach(Shutdown::reportUnwritten);
    }

    /** Returns the maps that were not drained in time. */
    private List<MapContext> drainForOthers(long deadline) {
        List<MapContext> maps =
                member.contexts().stream().filter(this::dependsOnThisMember).toList();
        // All are hurried at once, so that one whose store is down costs the others nothing.
        maps.forEach(map ->
                map.calls().startEach(map.calls().allPartitions(), partition -> new MapCommand.Flush(map.id(), -1)));
        return maps.stream().filter(map -> !Flushing.drain(map, deadline)).toList();
    }

    /** Whether another member may hold pending writes that only this one can store as they are. */
    private boolean dependsOnThisMember(MapContext map) {
        StoreDefinition own = map.stores().own() == null
                ? null
                : member.definitions().declared(map.name()).store();
        Term term = node.term();
        if (own == null || !term.oldRelease().isEmpty() || !map.definition().mayHavePendingWrites()) {
            return false;
        }
        DefinitionInForce.Providers providers = map.definition().providersOf(own.id());
        return providers.dependOn(node.self(), term.leaving())
                && term.members().stream()
                        .anyMatch(other -> other.holdsData()
                                && !node.isSelf(other.id())
                                && !providers.preferred().contains(other.id()));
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
        WriteBehind writer = map.hasWriter() ? map.writeBehind() : null;
        if (writer != null && writer.ownedCount() > 0) {
            map.forEachShard(shard -> {
                if (shard.pending != null) {
                    shard.pending.flush(Long.MAX_VALUE, afresh);
                }
            });
            if (afresh) {
                writer.tryAgain();
            }
        }
    }

    /** Copies that this member only backs up count too: their owner may be dying. */
    private boolean hasWritesToMake(MapContext map) {
        boolean hasProvider =
                map.definition().providers().values().stream().anyMatch(providers -> !providers.isEmpty());
        if (!hasProvider || (map.lane().guarded() && !node.mayGetLease(1))) {
            return false;
        }
        AtomicBoolean busy = new AtomicBoolean();
        map.forEachShard(shard -> {
            boolean running = shard.owner != null && !shard.owner.turns().isIdle();
            if (running || !shard.intents.isEmpty() || (shard.pending != null && shard.pending.hasUnwritten())) {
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
        return member.contexts().stream()
                .filter(map -> map.hasStore() || map.hasWriter() || map.stores().own() != null);
    }

    private static void reportUnwritten(MapContext map) {
        List<Bytes> keys = new ArrayList<>();
        map.forEachShard(shard -> keys.addAll(shard.pending == null ? Set.of() : shard.pending.keys()));
        if (!keys.isEmpty()) {
            log.error(
                    "This member stops with changes to map '{}' that its store does not have. Unless another member has"
                            + " a copy, they are lost: {}",
                    map,
                    map.stores().describe(keys, KEYS_NAMED));
        }
    }
}
