package io.mapgrid.internal.partition;

import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This member's part in {@link Lane#LOCKS}, which has an electorate apart from that of the protected maps: locks need no
 * minimum size, and a cluster that cannot grant them still serves its maps.
 *
 * <p>The electorate is kept from the cluster's first term on, since both sides of a split may be the first to use a lock.
 * The partitions are made only once a member does. Written on the control thread, read anywhere.
 */
public final class LockLane {

    private static final Logger log = LoggerFactory.getLogger(LockLane.class);

    private final Node node;
    private final int founders;

    private volatile LockQuorum agreed = LockQuorum.NONE;
    private volatile boolean inUse;
    private volatile boolean refuses;
    private boolean warnedOfTwo;

    LockLane(Node node, int founders) {
        this.node = node;
        this.founders = founders;
    }

    /** Has the member ask for a term with the lane, unless it is in one. */
    public void markInUse() {
        inUse = true;
    }

    /** Whether a member of the present term had used a lock when the term began. */
    public boolean isInUse() {
        return agreed.inUse();
    }

    /** Whether a majority has answered this member so lately that none can have carried on without it. */
    public boolean isInTouch() {
        return node.lease().isInTouchForLocks();
    }

    /** In words, for a term that has no majority for locks. */
    public String whyNoQuorum() {
        String present = "the " + node.term().members().size() + " member(s) in reach are ";
        LockQuorum known = agreed;
        return known.electorates().isEmpty()
                ? present + "fewer than the " + known.founders() + " of grid.cluster.lock-initial-cluster-size"
                : present
                        + "no majority of the last stable cluster. If the missing members have crashed or are otherwise"
                        + " gone for good, call Grid.acceptLostPartitions()";
    }

    /** Whether the term lacks a majority for locks, or a current copy of one of their partitions. */
    boolean refuses() {
        return refuses;
    }

    boolean needsTerm(Term term) {
        return inUse && !agreed.inUse() && term.oldRelease().isEmpty();
    }

    /** @param confirmed the last term, if all its members are known to have installed it, and otherwise 0 */
    LockQuorum report(long confirmed) {
        List<Electorate> electorates = Electorate.confirming(agreed.electorates(), confirmed);
        agreed = new LockQuorum(electorates, agreed.inUse(), agreed.founders());
        return new LockQuorum(electorates, inUse, founders);
    }

    void install(Term term, LockQuorum quorum) {
        agreed = quorum;
        boolean hasQuorum = quorum.electorateOf(term.number()) != null;
        refuses = !hasQuorum || term.lost().containsKey(Lane.LOCKS);
        if (!term.lanes().contains(Lane.LOCKS)) {
            node.partitions().stream()
                    .filter(partition -> partition.lane().equals(Lane.LOCKS))
                    .forEach(Partition::close);
        } else if (inUse && !term.leaving().contains(node.self())) {
            warn(term, hasQuorum);
        }
    }

    private void warn(Term term, boolean hasQuorum) {
        if (!hasQuorum) {
            log.warn("Locks refuse calls: {}", whyNoQuorum());
        } else if (refuses) {
            log.warn(
                    "Some locks refuse calls, since no member in reach knows who holds them. If the missing members are"
                            + " gone for good, call Grid.acceptLostPartitions()");
        } else if (term.members().size() == 2 && term.leaving().isEmpty() && !warnedOfTwo) {
            warnedOfTwo = true;
            log.warn(
                    "This cluster has two members, and uses locks. If the older member crashes, the other has no majority"
                            + " and refuses locks until Grid.acceptLostPartitions() is called. Three members survive any one crash");
        }
    }
}
