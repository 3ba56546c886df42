package io.mapgrid.internal.eviction;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.storage.ClusterShare;
import io.mapgrid.internal.storage.SizeLimit;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;

/**
 * For a map with a cluster-wide limit: what the other members own, and the share that this leaves.
 *
 * <p>A count that is too low only delays eviction, but one that is too high would evict what fits. So counts are told
 * only when no partition is on its way to another owner, where it would be counted twice, and hold for one term.
 */
final class ClusterCount {

    static final String TOPIC = "owned-count";

    private static final long REPEAT_EVERY = 1_000;

    private final ShardedMap map;
    private final Node node;
    private volatile int limit;
    private volatile long share;

    // Guarded by this, which is never held while another lock is taken.
    private final Map<UUID, Long> others = new HashMap<>();
    private volatile long othersTerm;

    // The control thread's.
    private long settledTerm;
    private long told = -1;
    private long repeatAt;

    ClusterCount(ShardedMap map, Node node) {
        this.node = node;

        this.map = map;
    }

    long share() {
        return othersTerm == node.term().number() ? share : limit;
    }

    synchronized void setLimit(SizeLimit size) {
        limit = size.isClusterWide() ? size.size() : 0;
        forgetOthers();
    }

    /** After a clear, what the others said is surely too high. */
    synchronized void forgetOthers() {
        others.clear();
        share = limit;
    }

    synchronized void heard(UUID member, long term, long owned) {
        if (term != node.term().number() || node.isSelf(member)) {
            return;
        }
        if (term != othersTerm) {
            others.clear();
        }
        others.put(member, owned);
        share = ClusterShare.of(node.self(), others, limit);
        othersTerm = term;
    }

    /** On the control thread. */
    void tick(long now, long owned) {

        long term = node.term().number();
        if (limit == 0
                || (owned == 0 && told <= 0 && !map.isInUse())
                || (settledTerm == term ? owned == told && now < repeatAt : !isSettled())) {
            return;
        }
        settledTerm = term;
        told = owned;
        repeatAt = now + REPEAT_EVERY;
        for (Member member : node.term().members()) {
            if (member.holdsData() && !node.isSelf(member.id())) {
                node.peers()
                        .tell(
                                member.id(),
                                TOPIC,
                                new Out()
                                        .writeBytes(map.id())
                                        .writeLong(term)
                                        .writeLong(owned)
                                        .toBytes());
            }
        }
    }

    /** With no monitor held: whether every partition is with the owner that it will stay with in this term. */
    boolean isSettled() {
        for (Partition partition : map.partitions()) {
            Route route = partition.route();
            if (route.state() == Route.State.SERVING && partition.target().indexOf(route.owner()) != 0) {
                return false;
            }
        }
        return true;
    }
}
