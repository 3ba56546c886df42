package io.mapgrid.internal.partition;

import io.mapgrid.GridException;
import io.mapgrid.PartitionLostException;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.internal.partition.Message.*;
import io.mapgrid.internal.partition.Message.CallAck;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One partition as this member knows it: always its route, perhaps a copy, and a {@link Leader} if it is the owner.
 * Its monitor guards all of that, the content included.
 */
public final class Partition {

    private static final Logger log = LoggerFactory.getLogger(Partition.class);

    private final Node node;
    private final Lane lane;
    private final int id;
    private final boolean durable;
    private final Replica replica;

    private volatile Route route = Route.NONE;
    private volatile long wakeAt = Long.MAX_VALUE;
    private volatile boolean frozen = true;
    private boolean broken;
    private List<UUID> target = List.of();
    private @Nullable Copy copy;
    private @Nullable Leader leader;

    Partition(Node node, Lane lane, int index) {
        this.node = node;
        this.lane = lane;
        this.id = lane.partitionId(index);
        this.durable = lane.isDurable();
        this.replica = new Replica(node, this);
    }

    public Lane lane() {
        return lane;
    }

    public int index() {
        return Lane.indexOf(id);
    }

    public Route route() {
        return route;
    }

    /** The owner first; where the copies will be once migration is done. */
    public synchronized List<UUID> target() {
        return target;
    }

    /** Under the monitor: this member's complete copy, as owner or backup. */
    public @Nullable Content content() {
        return copy != null && copy.isComplete() ? copy.content : null;
    }

    /** Under the monitor: the ownership, if this member may start work on the partition now. */
    public @Nullable Ownership ownership() {
        return leader != null && mayRun() && !leader.isDraining() ? leader : null;
    }

    /**
     * Without the monitor: whether an {@link #ownership} that was seen under this route still holds. Ownership ends
     * only with a freeze or a new route, and a thaw comes after its new route.
     */
    @SuppressWarnings("ReferenceEquality")
    public boolean stillRunsOn(Route seen) {
        return mayRun() && route == seen;
    }

    /** Under the monitor: whether this member has the copy that a side without a quorum reads from. */
    public boolean servesStaleReads() {
        return route.state() == Route.State.NO_QUORUM && node.isSelf(route.owner()) && !frozen;
    }

    /** Why a call on this route is sure to fail, if it is. */
    public @Nullable GridException refusal(Route route, boolean writes) {
        return switch (route.state()) {
            case SERVING, VACANT -> null;
            case NO_QUORUM -> writes || route.owner() == null ? noQuorum("a call") : null;
            case LOST ->
                durable
                        ? node.diskMembership().refusalOf(this)
                        : new PartitionLostException(
                                "No current copy of protected partition " + index()
                                        + " is in reach. Bring back a member that has one, or call Grid.acceptLostPartitions()");
        };
    }

    public GridException noQuorum(String what) {
        return new SplitBrainProtectionException(
                "Refused " + what + ": the " + node.term().members().size()
                        + " member(s) in reach are fewer than the map's split-brain.minimum-cluster-size, or no majority of"
                        + " the last stable cluster. Start the missing members again or, if they are gone for good, have as many"
                        + " members as that minimum and call Grid.acceptLostPartitions()");
    }

    /** Tells it from the partitions of all lanes. */
    public int id() {
        return id;
    }

    @Nullable
    Copy copy() {
        return copy;
    }

    boolean isFrozen() {
        return frozen;
    }

    boolean isBroken() {
        return broken;
    }

    boolean mayRun() {
        return !frozen
                && (!lane.guarded()
                        || (lane.isOfLocks()
                                ? node.lease().isHeldForLocks()
                                : node.lease().isHeldWith(1)))
                && isTermRecorded();
    }

    /** A durable partition acknowledges nothing until every member would know of the term after a restart. */
    boolean isTermRecorded() {
        return !durable || node.diskMembership().isRecorded(Term.ofEpoch(route.epoch()));
    }

    boolean isDurable() {
        return durable;
    }

    /** Whether it is durable, and refuses calls until a member with its newest copy has started. */
    public boolean isWaiting() {
        return durable && route.state() == Route.State.LOST;
    }

    /** Under the monitor: whether this member's copy may be of any age, so that not even a stale read may use it. */
    public boolean isInDoubt() {
        return durable && (isWaiting() || (copy != null && copy.restored));
    }

    CopyLog log() {
        return durable ? node.host().copyLog() : CopyLog.NONE;
    }

    /**
     * Under the monitor: sends what follows from the copy's state, once the log has that. So what an owner has sent is on its
     * disk, and what a backup has acknowledged is on both.
     */
    void send(UUID member, Message message) {
        if (!durable || !log().defer(() -> deliver(member, message))) {
            deliver(member, message);
        }
    }

    private void deliver(UUID member, Message message) {
        if (message instanceof CallAck) {
            node.toCaller(member, message);
        } else {
            node.links().add(member, message);
        }
    }

    synchronized void onRequest(UUID caller, Request request) {
        try {
            serve(caller, request);
        } catch (Error e) {
            brokenOff(e);
            throw e;
        }
    }

    private void serve(UUID caller, Request request) {
        Route current = route;
        if (request.epoch() == current.epoch() && servesStaleReads() && copy != null) {
            Result result = copy.content.readStale(request.command());
            Result answer = result != null ? result : Invocation.NO_QUORUM;
            node.toCaller(caller, new Reply(request.slot(), request.number(), current.epoch(), answer));
        } else if (request.epoch() != current.epoch() || leader == null || !mayRun()) {
            reject(caller, request);
        } else {
            admit(leader, new CallId(caller, request.slot(), request.number()), request);
        }
    }

    private void admit(Leader leader, CallId call, Request request) {
        boolean writes = request.command().writes();
        Results.Known known = writes || request.repeated() ? node.results().find(call, leader.copy()) : null;
        if (known != null) {
            if (known.result() != null) {
                leader.reply(call, known.result(), leader.sequence());
                return;
            }
            if (known.running() == null || known.running().absorb(request, leader)) {
                return;
            }
        }
        if (leader.isDraining() || (writes && (node.refusesWrites() || (durable && log().isBehind())))) {
            reject(call.caller(), request);
            return;
        }
        leader.copy().content.execute(new Invocation(node, leader, call, request));
    }

    private void reject(UUID caller, Request request) {
        Route current = route;
        if (request.epoch() < current.epoch() && current.state() == Route.State.SERVING && current.owner() != null) {
            node.links().add(caller, new Moved(id, current.epoch(), current.owner()));
        }
        node.toCaller(caller, new Rejected(request.slot(), request.number(), request.epoch()));
    }

    synchronized void onReplication(UUID sender, Replication message) {
        try {
            follow(sender, message);
        } catch (Error e) {
            brokenOff(e);
            throw e;
        }
    }

    private void follow(UUID sender, Replication message) {
        Route current = route;
        if (frozen
                || current.state() != Route.State.SERVING
                || Term.ofEpoch(message.epoch()) != Term.ofEpoch(current.epoch())) {
            return;
        }
        if (message.epoch() < current.epoch()) {
            if (message instanceof Moved && leader != null) {
                node.links().add(sender, new Moved(id, current.epoch(), node.self()));
            }
            return;
        }
        if (message instanceof Ack ack) {
            if (leader != null && ack.epoch() == current.epoch()) {
                leader.onAck(sender, ack);
            }
        } else if (message instanceof HandOver handOver) {
            takeOver(handOver);
        } else if (message instanceof Moved moved) {
            // The new owner itself waits for the hand-over, which names the backups.
            if (!node.isSelf(moved.owner())) {
                reroute(moved.epoch(), moved.owner());
                replica.heardFrom(sender);
            }
        } else if (leader == null) {
            reroute(message.epoch(), sender);
            replica.onMessage(sender, message);
        }
    }

    private void takeOver(HandOver handOver) {
        if (leader == null && copy != null && copy.isComplete()) {
            reroute(handOver.epoch(), node.self());
            Map<UUID, Long> backups = new LinkedHashMap<>();
            for (UUID backup : handOver.backups()) {
                backups.put(backup, copy.sequence);
            }
            lead(copy, backups);
        }
        if (leader != null) {
            node.links().addToAll(new Moved(id, handOver.epoch(), node.self()));
        }
    }

    /** Called by the leader once it is drained and every backup is level. */
    void handOver(UUID heir, List<UUID> backups) {
        depose();
        reroute(route.epoch() + 1, heir);
        replica.handOver(heir, new HandOver(id, route.epoch(), backups));
    }

    private void reroute(long epoch, UUID owner) {
        if (epoch > route.epoch()) {
            route = new Route(epoch, owner, Route.State.SERVING);
            if (copy != null) {
                copy.mark = 0;
            }
            node.resendCalls();
        }
    }

    /** Under the monitor: an error has left something half done, so nothing more happens here until the next term. */
    void brokenOff(Error error) {
        frozen = true;
        broken = true;
        node.notice(error);
    }

    /** Stops the partition until the next table, and ends this member's ownership with all that waits or runs under it. */
    synchronized void abdicate() {
        frozen = true;
        broken = true;
        depose();
    }

    /** Stops the partition until the next table, and says what this member holds of it. */
    synchronized Report.@Nullable Holding freeze() {
        frozen = true;
        if (broken) {
            depose();
        }
        if (copy == null || !copy.isComplete()) {
            return null;
        }
        try {
            copy.repair();
        } catch (RuntimeException e) {
            log.error("This member drops its copy of partition {}, which an error has damaged", index(), e);
            replaceCopy(null);
            return null;
        }
        return new Report.Holding(id, copy.term, copy.history, copy.sequence, copy.logStart(), leader != null);
    }

    synchronized void install(long term, PartitionTable.Assignment assignment) {
        try {
            thaw(term, assignment);
        } catch (Error e) {
            brokenOff(e);
            throw e;
        }
    }

    private void thaw(long term, PartitionTable.Assignment assignment) {
        UUID self = node.self();
        boolean serving = assignment.state() == Route.State.SERVING;
        boolean owner = serving && self.equals(assignment.owner());
        if (!owner || assignment.created() || broken) {
            depose();
        }
        boolean holder =
                (owner && !assignment.created()) || assignment.backups().containsKey(self);
        Long fork = assignment.diverged().get(self);
        if (copy != null && fork != null) {
            node.host().adoptDiverged(copy.content, fork, copy.setAside(fork));
            copy = null;
        } else if (copy != null && (!copy.isComplete() || ((serving || assignment.created()) && !holder))) {
            replaceCopy(null);
        }
        route = new Route(Term.firstEpoch(term), assignment.owner(), assignment.state());
        target = assignment.target();
        frozen = false;
        broken = false;
        replica.reset();
        if (owner && copy == null) {
            History history = History.startingIn(route.epoch());
            replaceCopy(newCopy(history, history.last().after()));
        }
        if (serving && copy != null) {
            copy.completeIn(term);
            copy.mark = 0;
            if (owner) {
                lead(copy, assignment.backups());
            } else {
                replica.askForChanges();
            }
        }
        if (serving && !owner) {
            replica.expectOwner(target.get(0));
        }
    }

    private void lead(Copy owned, Map<UUID, Long> backups) {
        if (leader == null) {
            leader = new Leader(node, this, owned);
        }
        leader.begin(route.epoch(), backups, target);
    }

    private void depose() {
        Leader deposed = leader;
        if (deposed != null) {
            // Ending it twice does no harm, should an error break this off.
            deposed.end();
            leader = null;
        }
    }

    Copy newCopy(History history, long sequence) {
        return new Copy(this, node.host().newContent(this), node.results(), history, sequence);
    }

    void replaceCopy(@Nullable Copy next) {
        Copy former = copy;
        if (next != null) {
            log().began(this, next.position());
        } else if (former != null) {
            log().dropped(this);
        }
        copy = next;
        if (former != null) {
            former.content.release();
        }
    }

    /** Before the member joins. */
    synchronized void restore(Copy restored) {
        copy = restored;
    }

    /** For a member that stops: whether it has given the partition away, or need not wait to. */
    synchronized boolean mayBeLeft(long term) {
        if (copy == null || route.state() != Route.State.SERVING) {
            return isInPlace(term) || (!frozen && target.stream().anyMatch(node.fills()::isPaused));
        }
        return !frozen
                && (durable || copy.content.isEmpty())
                && (target.contains(node.self()) || target.stream().anyMatch(node.fills()::isPaused));
    }

    /** Under the monitor. */
    void wakeAt(long time) {
        if (time < wakeAt) {
            wakeAt = time;
        }
    }

    void tick(long now) {
        if (now < wakeAt) {
            return;
        }
        synchronized (this) {
            wakeAt = Long.MAX_VALUE;
            if (frozen) {
                return;
            }
            try {
                if (leader != null) {
                    leader.tick(now);
                } else {
                    replica.tick(now);
                }
            } catch (RuntimeException e) {
                log.error("The timer of partition {} failed", index(), e);
                wakeAt(now + 1000);
            } catch (Error e) {
                brokenOff(e);
            }
        }
    }

    /** What this member has to say of the partition's health. */
    synchronized void addTo(Status.Builder status, long term) {
        Route current = route;
        if (current.state() == Route.State.SERVING) {
            if (leader != null) {
                status.owned++;
                status.shortOfCopies += !lane.isOfLocks() && leader.completeCopies() < target.size() ? 1 : 0;

            } else if (copy != null) {
                status.backedUp++;
            }
        }
        status.migrating += isInPlace(term) ? 0 : 1;
        // A member that cannot grant locks still serves its maps, and must stay in service.
        if (!lane.isOfLocks()) {
            status.lost += current.state() == Route.State.LOST && !durable ? 1 : 0;
            status.quorum &= current.state() != Route.State.NO_QUORUM;
        }
        status.waiting += isWaiting() ? 1 : 0;
    }

    synchronized boolean isInPlace(long term) {
        Route current = route;
        if (!node.term().lanes().contains(lane) && term != 0) {
            // A lane that only this member's own settings name.
            return true;
        }
        if (frozen || Term.ofEpoch(current.epoch()) != term) {
            return false;
        }
        return current.state() != Route.State.SERVING
                || (target.get(0).equals(current.owner())
                        && isTermRecorded()
                        && (leader == null || leader.isSettled()));
    }

    /** How far its migration has come, for whoever has waited for it in vain. */
    synchronized String describe() {
        return "partition " + index() + " of the maps with " + lane + ", bound for " + target + ": "
                + (frozen ? "waiting for a table" : leader != null ? leader : "owned by " + route.owner());
    }

    synchronized void close() {
        frozen = true;
        depose();
        replaceCopy(null);
    }
}
