package io.mapgrid.internal.partition;

import io.mapgrid.internal.partition.Message.*;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A partition's part as the owner: it numbers changes, streams them to the followers, and holds back whatever depends
 * on a change until the synchronous ones have it. Guarded by the partition's monitor.
 *
 * <p>While the set of copies is settled, the backups acknowledge a remote caller directly, and tell the owner only on
 * their next tick, or when it asks because something waits. Nothing is resent on a guess: a silent follower is probed,
 * and as messages keep their order, its answer says exactly what it missed.
 */
final class Leader implements Ownership {

    private record Waiter(long sequence, long order, Runnable task) {}

    private record Deferred(Runnable task, Runnable ended) {}

    private static final Logger log = LoggerFactory.getLogger(Leader.class);
    private static final long PROBE_AFTER = 200;

    // Past either, writes wait for asynchronous backups too, so that a slow one cannot fill this member's heap.
    private static final int LONG_LOG = 2048;
    private static final long LONG_BACKLOG = 16 << 20;

    private final Node node;
    private final Partition partition;
    private final Copy copy;
    private final List<Follower> followers = new ArrayList<>(2);
    private final PriorityQueue<Waiter> waiters =
            new PriorityQueue<>(2, Comparator.comparingLong(Waiter::sequence).thenComparingLong(Waiter::order));
    private final ArrayDeque<Deferred> deferred = new ArrayDeque<>(0);

    private Migration migration;
    private long epoch;
    private long committed;
    private long stable;

    /** On a durable partition: how much this member's disk is known to have, and up to where it has been asked. */
    private long logged;

    private long loggedAsked;

    private long waiterCount;
    private long latestLogStart;

    private int synchronous;
    private long contentDueAt;
    private boolean announced;
    private boolean releasing;
    private boolean ended;

    Leader(Node node, Partition partition, Copy copy) {
        this.node = node;
        this.partition = partition;
        this.copy = copy;
        this.migration = new Migration(node, partition, this, List.of(node.self()));
    }

    /** Starts an epoch with these backups, each at the given sequence number. */
    void begin(long newEpoch, Map<UUID, Long> backups, List<UUID> target) {
        epoch = newEpoch;
        followers.clear();
        backups.forEach((member, sequence) -> followers.add(new Follower(member, Follower.Stage.COMPLETE, sequence)));
        migration = new Migration(node, partition, this, target);
        regroup();
        followers.forEach(this::resend);
        copy.content.lead(this);
        wakeAt(0);
        migration.steer();
    }

    void end() {
        ended = true;
        waiters.clear();
        copy.content.follow();
        while (!deferred.isEmpty()) {
            deferred.getFirst().ended().run();
            deferred.removeFirst();
        }
    }

    long commit(Change change, Outcome outcome) {
        boolean congested = isCongested();
        boolean direct = synchronous > 0
                && !congested
                && migration.isDone()
                && !node.isSelf(outcome.call().caller());
        long sequence = append(change, outcome, direct ? synchronous : Replicate.TO_OWNER, congested);
        if (!direct) {
            reply(outcome.call(), outcome.result(), sequence);
        }
        return sequence;
    }

    @Override
    public long append(Change change, @Nullable Outcome outcome) {
        return append(change, outcome, Replicate.LAZILY, isCongested());
    }

    private long append(Change change, @Nullable Outcome outcome, int receipt, boolean congested) {
        LogEntry entry = new LogEntry(epoch, copy.sequence + 1, change, outcome);
        try {
            return append(entry, receipt, congested);
        } catch (Error e) {
            partition.brokenOff(e);
            throw e;
        }
    }

    private long append(LogEntry entry, int receipt, boolean congested) {
        copy.apply(entry, !followers.isEmpty());
        if (followers.isEmpty() && !partition.isDurable()) {
            committed = stable = entry.sequence();
            return committed;
        }

        // A log is kept for the sake of other backups, so an only backup needs none.
        long forgettable = followers.size() == 1 ? entry.sequence() : stable;
        for (Follower follower : followers) {
            if (follower.getsChanges()) {
                int asks = follower.synchronous ? receipt : Replicate.LAZILY;
                partition.send(follower.member, new Replicate(partition.id(), epoch, forgettable, asks, entry));
                follower.toldStable = forgettable;
                if (asks == Replicate.TO_OWNER) {
                    follower.asked = entry.sequence();
                }
                watch(follower);
            }
        }
        if (synchronous == 0 && partition.isDurable()) {
            awaitLog();
        } else if (synchronous == 0 && !congested && waiters.isEmpty()) {
            committed = entry.sequence();
        }
        return entry.sequence();
    }

    /** Finds out when the log has every change so far. A follower's acknowledgement shows that too, and costs less. */
    private void awaitLog() {
        long sequence = copy.sequence;
        if (loggedAsked < sequence && !partition.log().defer(() -> onLogged(sequence))) {
            logged = sequence;
            partition.wakeAt(0);
        }
        loggedAsked = sequence;
    }

    private void onLogged(long sequence) {
        synchronized (partition) {
            logged = Math.max(logged, sequence);
            if (!ended && !partition.isFrozen()) {
                try {
                    advance();
                    migration.steer();
                } catch (Error e) {
                    partition.brokenOff(e);
                }
            }
        }
    }

    void reply(CallId call, Result result, long restsOn) {
        if (isCommitted(restsOn)) {
            node.toCaller(call.caller(), new Reply(call.slot(), call.number(), epoch, result));
        } else {
            afterCommit(restsOn, () -> reply(call, result, 0));
        }
    }

    @Override
    public long sequence() {
        return copy.sequence;
    }

    @Override
    public boolean isCommitted(long sequence) {
        return sequence <= committed;
    }

    @Override
    public void afterCommit(long sequence, Runnable task) {
        if (isCommitted(sequence) && !releasing) {
            task.run();
            return;
        }
        waiters.add(new Waiter(sequence, waiterCount++, task));
        for (Follower follower : followers) {
            if ((follower.synchronous || synchronous == 0) && follower.asked < sequence) {
                probe(follower);
            }
        }
        if (synchronous == 0) {
            advance();
        }
    }

    @Override
    public void announce(long sequence, Runnable task) {
        announced = true;
        afterCommit(sequence, task);
    }

    @Override
    public void resume(Runnable task, Runnable onEnd) {
        boolean nested = Thread.holdsLock(partition);
        synchronized (partition) {
            if (ended) {
                onEnd.run();
            } else if (deferred.isEmpty() && partition.mayRun()) {
                try {
                    task.run();
                    if (!nested) {
                        migration.steer();
                    }
                } catch (Error e) {
                    partition.brokenOff(e);
                    throw e;
                }
            } else {
                deferred.add(new Deferred(task, onEnd));
                partition.wakeAt(0);
            }
        }
    }

    @Override
    public void wakeAt(long time) {
        contentDueAt = Math.min(contentDueAt, time);
        partition.wakeAt(time);
    }

    @Override
    public List<Outcome> recentOutcomes() {
        return node.results().of(copy, true);
    }

    void onAck(UUID member, Ack ack) {
        Follower follower = follower(member);
        if (follower == null) {
            return;
        }
        if (ack.standing() == Ack.Standing.DROPPED) {
            if (follower.stage == Follower.Stage.DROPPING) {
                followers.remove(follower);
                regroup();
            }
        } else if (follower.isOfCurrentFill(ack.mark()) && follower.getsChanges()) {
            if (ack.standing() != Ack.Standing.MISSED_CHUNK) {
                follower.acked = Math.max(follower.acked, ack.sequence());
                logged = Math.max(logged, ack.sequence());
            }
            if (ack.standing() == Ack.Standing.MISSED_CHANGES) {
                resend(follower);
            }
            migration.onAck(follower, ack);
            // One that owes the answer to a chunk or a drop may acknowledge changes for ever without having got either.
            if (follower.stage == Follower.Stage.COMPLETE) {
                follower.probeAt = 0;
            }
            advance();
            followers.forEach(this::watch);
        }
        migration.steer();
    }

    void tick(long now) {
        while (!deferred.isEmpty() && partition.mayRun()) {
            run(deferred.remove().task());
        }
        for (Follower follower : followers) {
            if (follower.probeAt != 0 && now >= follower.probeAt) {
                follower.probeAt = 0;
                if (needsWatching(follower)) {
                    probe(follower);
                }
            }
            watch(follower);
            if (follower.probeAt != 0) {
                partition.wakeAt(follower.probeAt);
            }
        }
        if (!waiters.isEmpty() || (partition.isDurable() && committed < logged)) {
            advance();
        }
        if (now >= contentDueAt && partition.ownership() != null) {
            contentDueAt = Long.MAX_VALUE;
            wakeAt(copy.content.tick(now));
        }
        partition.wakeAt(deferred.isEmpty() && waiters.isEmpty() && migration.isDone() ? contentDueAt : 0);
        migration.steer();
    }

    /** Works out who is synchronous, after the followers or their stages have changed. */
    void regroup() {
        Lane lane = partition.lane();
        synchronous = 0;
        for (Follower follower : followers) {
            follower.synchronous = follower.counts && (lane.asyncBackups() == 0 || synchronous < lane.syncBackups());
            synchronous += follower.synchronous ? 1 : 0;
        }
        if (partition.isDurable()) {
            awaitLog();
        }
        advance();
    }

    private void advance() {
        long onSynchronous = copy.sequence;
        long onAll = copy.sequence;
        for (Follower follower : followers) {
            if (follower.synchronous) {
                onSynchronous = Math.min(onSynchronous, follower.acked);
            }
            if (follower.getsChanges()) {
                onAll = Math.min(onAll, follower.acked);
            }
        }
        stable = onAll;
        copy.forgetUpTo(stable);
        if (partition.isDurable()) {
            onSynchronous = Math.min(onSynchronous, partition.isTermRecorded() ? logged : committed);
        }
        committed = Math.max(committed, isCongested() ? Math.min(onAll, onSynchronous) : onSynchronous);
        if (releasing) {
            return;
        }
        releasing = true;
        while (!waiters.isEmpty() && waiters.element().sequence() <= committed) {
            run(waiters.remove().task());
        }
        releasing = false;
    }

    private void run(Runnable task) {
        try {
            task.run();
        } catch (RuntimeException e) {
            log.error("A task of partition {} failed", partition.index(), e);
        } catch (Error e) {
            partition.brokenOff(e);
        }
    }

    private boolean isCongested() {
        if (synchronous == followers.size()) {
            return false;
        }
        for (Follower follower : followers) {
            if (!follower.synchronous && node.links().backlog(follower.member) > LONG_BACKLOG) {
                return true;
            }
        }
        return copy.log.size() > LONG_LOG;
    }

    private void resend(Follower follower) {
        long now = node.clock().now();
        if (follower.acked == copy.sequence
                || (follower.resentFrom == follower.acked && now < follower.resentAt + PROBE_AFTER)) {
            return;
        }
        follower.resentFrom = follower.acked;
        follower.resentAt = now;
        for (LogEntry entry : copy.log) {
            if (entry.sequence() > follower.acked) {
                partition.send(follower.member, new Replicate(partition.id(), epoch, stable, Replicate.LAZILY, entry));
            }
        }
        probe(follower);
    }

    void probe(Follower follower) {
        if (follower.stage == Follower.Stage.DROPPING) {
            partition.send(follower.member, new Drop(partition.id(), epoch));
        } else if (follower.getsChanges()) {
            partition.send(follower.member, new Probe(partition.id(), epoch, copy.sequence, stable, follower.mark));
            follower.toldStable = Math.max(follower.toldStable, stable);
        }
        follower.asked = copy.sequence;
        watch(follower);
    }

    /** Makes sure that a follower that owes an answer is probed if none comes. */
    void watch(Follower follower) {
        if (follower.probeAt == 0 && needsWatching(follower)) {
            follower.probeAt = node.clock().now() + PROBE_AFTER;
            partition.wakeAt(follower.probeAt);
        }
    }

    private boolean needsWatching(Follower follower) {
        return follower.getsChanges()
                && (follower.stage != Follower.Stage.COMPLETE
                        || follower.acked < copy.sequence
                        || follower.toldStable < stable);
    }

    /** Whether every synchronous follower has what was committed while others were the synchronous ones. */
    boolean isLevelWithCommitted() {
        return followers.stream().allMatch(follower -> !follower.synchronous || follower.acked >= committed);
    }

    /** Whether the copy of any follower could bring the others level from its log, were it to become the owner. */
    boolean canFollowersLevelEachOther() {
        return followers.stream()
                .allMatch(follower -> follower.stage == Follower.Stage.DROPPING || follower.acked >= latestLogStart);
    }

    /** A copy begins here, with a log that has no earlier change. */
    void noteFillBegun() {
        latestLogStart = copy.sequence;
    }

    /** Whether every copy has every change, and nothing waits or runs. */
    boolean isAtRest() {
        return stable == copy.sequence && waiters.isEmpty() && deferred.isEmpty() && copy.content.isQuiet();
    }

    @Nullable
    Follower follower(UUID member) {
        for (Follower follower : followers) {
            if (follower.member.equals(member)) {
                return follower;
            }
        }
        return null;
    }

    List<Follower> followers() {
        return followers;
    }

    Copy copy() {
        return copy;
    }

    long epoch() {
        return epoch;
    }

    boolean hasAnnounced() {
        return announced;
    }

    /** Whether {@code candidate} is still the one to steer this partition. */
    boolean isSteeredBy(Migration candidate) {
        return !ended && migration == candidate && !partition.isFrozen();
    }

    boolean isDraining() {
        return migration.isDraining();
    }

    @Override
    public boolean isLeaving() {
        return migration.isLeaving();
    }

    @Override
    public boolean isSettled() {
        return migration.isDone();
    }

    @Override
    public String toString() {
        return "change " + copy.sequence + ", committed " + committed + ", followers " + followers;
    }

    int completeCopies() {
        return 1
                + (int) followers.stream()
                        .filter(follower -> follower.stage == Follower.Stage.COMPLETE)
                        .count();
    }
}
