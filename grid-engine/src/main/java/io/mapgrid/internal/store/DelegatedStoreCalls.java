package io.mapgrid.internal.store;

import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import io.mapgrid.internal.store.StoreCommand.Rewrite;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * Makes the store calls of owners that lack the store, or the classes of a value. The owner orders the key. If it is
 * replaced while its call runs here, the row may land after a newer one, so it is written again from the map.
 */
final class DelegatedStoreCalls implements Feature {

    /** A write that ended while the membership was changing, and how many breaks there had been when it began. */
    private record Suspect(ShardedMap map, List<Bytes> keys, long breaks, Runnable cleared) {}

    private final PerMap<StoredMap> maps;
    private final RetriedCommands retried;
    private final Lifecycle lifecycle;
    private final LimitsConfig limits;
    private final Node node;
    private final Queue<Suspect> suspects = new ConcurrentLinkedQueue<>();

    /** How many terms have begun with a crash or a merge. */
    private final AtomicLong breaks = new AtomicLong();

    DelegatedStoreCalls(
            Node node, PerMap<StoredMap> maps, RetriedCommands retried, Lifecycle lifecycle, LimitsConfig limits) {
        this.node = node;
        this.maps = maps;
        this.retried = retried;
        this.lifecycle = lifecycle;
        this.limits = limits;
        node.remoteWork()
                .handle(
                        RemoteStore.TOPIC,
                        this::schedule,
                        (sender, request) -> run(sender, RemoteStore.Request.of(request)));
    }

    private void schedule(Bytes encoded, Runnable work, Consumer<Throwable> refusal) {
        RemoteStore.Request request = RemoteStore.Request.of(encoded);
        StoredMap stored = maps.of(request.map());
        if (!request.reachesData()) {
            stored.map().workers().execute(work);
        } else {
            stored.executor()
                    .executeForOther(
                            request.writes() && stored.map().definition().mayHavePendingWrites(), work, refusal);
        }
    }

    private Bytes run(UUID owner, RemoteStore.Request request) throws Exception {
        StoredMap stored = maps.of(request.map());
        ShardedMap map = stored.map();
        LocalStore store = Objects.requireNonNull(stored.stores().own(), "This member has no such store");
        long breaksBefore = awaitRightToCall(map, owner, request);
        try {
            return UserCode.call(
                    map,
                    request.keys(),
                    () -> Observers.causedBy(request.trace(), () -> request.runOn(store, node.codec())));
        } finally {
            if (request.writes() && (!node.isInViewOf(node.term()) || breaks.get() != breaksBefore)) {
                suspects.add(new Suspect(
                        map, request.keys(), breaksBefore, node.safety().merging()));
            }
        }
    }

    /** A write for a protected map needs this member's lease, as it would need the owner's. */
    private long awaitRightToCall(ShardedMap map, UUID owner, RemoteStore.Request request) {
        long deadline = System.nanoTime() + limits.callTimeout().toNanos();
        Safety.await(deadline, () -> node.hasStarted(request.term()) || lifecycle.isClosed());
        boolean guarded = request.writes()
                && map.lane().guarded()
                && !map.placement().location().isMoving();
        Safety.await(deadline, () -> !guarded || node.holdsLease(1) || !node.mayGetLease(1) || lifecycle.isClosed());
        long breaksSoFar = breaks.get();
        if (!node.term().contains(owner) || (guarded && !node.holdsLease(1))) {
            throw new SplitBrainProtectionException("Refused a store call for map '" + map
                    + "': the member that has the store is out of touch with the cluster");
        }
        return breaksSoFar;
    }

    @Override
    public void termStarted(Term term) {
        if (term.shrunk() || term.merged()) {
            breaks.incrementAndGet();
        }
    }

    @Override
    public void tick(long now) {
        while (!suspects.isEmpty() && node.isInViewOf(node.term())) {
            Suspect suspect = suspects.element();
            if (suspect.breaks() != breaks.get()) {
                suspect.keys()
                        .forEach(key -> retried.runAsPartOfMerge(
                                suspect.map(), new Rewrite(suspect.map().id(), key)));
            }
            suspects.remove();
            suspect.cleared().run();
        }
    }
}
