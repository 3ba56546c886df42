package io.mapgrid.internal.map;

import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.persistence.RemoteStore;
import io.mapgrid.internal.persistence.Store;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Makes the store calls of owners that lack the store, or the classes of a value. The owner orders the key. If it is
 * replaced while its call runs here, the row may land after a newer one, so it is written again from the map.
 */
final class DelegatedStoreCalls implements Feature {

    /** A write that ended while the membership was changing, and how many breaks there had been when it began. */
    private record Suspect(MapContext map, List<Bytes> keys, long breaks, Runnable cleared) {}

    private final GridMember member;
    private final Node node;
    private final Queue<Suspect> suspects = new ConcurrentLinkedQueue<>();

    /** How many terms have begun with a crash or a merge. */
    private final AtomicLong breaks = new AtomicLong();

    DelegatedStoreCalls(GridMember member) {
        this.member = member;
        this.node = member.node();
        node.remoteWork().handle(RemoteStore.TOPIC, (sender, request) -> run(sender, RemoteStore.Request.of(request)));
    }

    private Bytes run(UUID owner, RemoteStore.Request request) throws Exception {
        MapContext map = member.context(request.map());
        Store store = Objects.requireNonNull(map.stores().own(), "This member has no such store");
        long breaksBefore = awaitRightToCall(map, owner, request);
        try {
            return UserCode.call(map, request.keys(), () -> request.runOn(store, node.codec()));
        } finally {
            if (request.writes() && (!node.isInViewOf(node.term()) || breaks.get() != breaksBefore)) {
                suspects.add(new Suspect(
                        map, request.keys(), breaksBefore, node.safety().merging()));
            }
        }
    }

    /** A write for a protected map needs this member's lease, as it would need the owner's. */
    private long awaitRightToCall(MapContext map, UUID owner, RemoteStore.Request request) {
        long deadline =
                System.nanoTime() + member.config().limits().callTimeout().toNanos();
        Safety.await(deadline, () -> node.hasStarted(request.term()) || member.isClosed());
        boolean guarded = request.writes()
                && map.lane().guarded()
                && !map.placement().location().isMoving();
        Safety.await(deadline, () -> !guarded || node.holdsLease(1) || !node.mayGetLease(1) || member.isClosed());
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
            Suspect suspect = suspects.remove();
            if (suspect.breaks() != breaks.get()) {
                suspect.keys()
                        .forEach(key -> Merging.runAsPartOfMerge(
                                suspect.map(),
                                new MapCommand.Rewrite(suspect.map().id(), key)));
            }
            suspect.cleared().run();
        }
    }
}
