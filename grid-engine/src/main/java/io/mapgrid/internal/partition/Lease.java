package io.mapgrid.internal.partition;

import io.mapgrid.internal.partition.Message.*;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * This member's right to act for a protected map, and the like rights that it has granted. Members beat to each other
 * all the time; one that answers promises that no later term it takes part in will start guarded work until a lease's
 * length after that beat. The holder counts from when it sent the beat, so its lease ends first.
 *
 * <p>Written on the control thread, read anywhere.
 */
final class Lease {

    /**
     * @param until for each count of members, less one, until when that many vouch for this one
     * @param majorityUntil until when a majority of the electorate does
     * @param locksUntil until when a majority of the electorate of {@link LockLane} does
     */
    private record State(
            long term,
            boolean quorum,
            int members,
            boolean confirmed,
            long from,
            long majorityUntil,
            long locksUntil,
            long[] until) {}

    private static final long LONGEST_INTERVAL = 500;

    private final Node node;
    private final long duration;
    private final Map<UUID, Long> vouchedAt = new HashMap<>();
    private final Map<UUID, Long> grantedUntil = new HashMap<>();
    private Term term = Term.NONE;
    private @Nullable Electorate electorate;
    private @Nullable Electorate lockElectorate;
    private boolean frozen = true;
    private long holdOffUntil;
    private long beatAt;
    private volatile State state = new State(0, false, 0, false, 0, 0, 0, new long[0]);

    /** As the state's {@code locksUntil}, but it outlasts a freeze. */
    private volatile long inTouchUntil;

    Lease(Node node, Duration duration) {
        this.node = node;
        this.duration = duration.toMillis();
    }

    /** Whether a majority, and at least this many members, this one included, vouch for it right now. */
    boolean isHeldWith(int members) {
        State current = state;
        long now = node.clock().now();
        return members <= current.until.length
                && now >= current.from
                && now < current.majorityUntil
                && now < current.until[members - 1];
    }

    boolean isHeldForLocks() {
        State current = state;
        long now = node.clock().now();
        return now >= current.from && now < current.locksUntil;
    }

    boolean isInTouchForLocks() {
        return node.clock().now() < inTouchUntil;
    }

    /** Whether waiting could get such a lease without a new term. */
    boolean isPossibleWith(int members) {
        State current = state;
        return current.quorum && members <= current.members;
    }

    /** Whether all the members of this term are known to have installed it. */
    boolean isConfirmed(long number) {
        State current = state;
        return current.term == number && current.confirmed;
    }

    boolean hasHeardFrom(UUID member, long number) {
        return term.number() == number && vouchedAt.containsKey(member);
    }

    /** Stops granting and holding, and says for how long members outside the view may still hold. */
    long freeze(List<UUID> view) {
        frozen = true;
        State last = state;
        state = new State(last.term, last.quorum, last.members, last.confirmed, 0, 0, 0, new long[0]);
        long now = node.clock().now();
        inTouchUntil = Math.min(inTouchUntil, endOf(now));
        grantedUntil.values().removeIf(until -> until <= now);
        long until = holdOffUntil;
        for (Map.Entry<UUID, Long> grant : grantedUntil.entrySet()) {
            if (!view.contains(grant.getKey())) {
                until = Math.max(until, grant.getValue());
            }
        }
        return Math.max(0, until - now);
    }

    /**
     * @param voters null if the term has no quorum, or no map is protected
     * @param lockVoters null if the term has no quorum for locks
     */
    void start(Term started, @Nullable Electorate voters, @Nullable Electorate lockVoters, long holdOff) {
        long now = node.clock().now();
        term = started;
        electorate = voters;
        lockElectorate = lockVoters;
        frozen = false;
        holdOffUntil = Math.max(holdOffUntil, now + holdOff);
        vouchedAt.clear();
        vouchedAt.put(node.self(), Long.MAX_VALUE / 2);
        recount();
    }

    void tick(long now) {
        if (now >= beatAt) {
            beat();
        }
    }

    void beat() {
        long now = node.clock().now();
        beatAt = now + Math.min(LONGEST_INTERVAL, duration / 8);
        long floor = node.calls().floor();
        node.results().raiseFloor(node.self(), floor);
        if (!frozen) {
            node.links().addToAll(beatOf(now, floor));
        }
    }

    private Beat beatOf(long now, long floor) {
        return new Beat(
                term.number(), now, duration, floor, node.diskMembership().hasRecorded(term.number()));
    }

    void onBeat(UUID member, Beat beat) {
        node.results().raiseFloor(member, beat.floor());
        if (frozen || beat.term() != term.number()) {
            return;
        }
        long now = node.clock().now();
        if (electorate != null || lockElectorate != null) {
            grantedUntil.put(member, now + beat.duration());
        }
        node.links().add(member, new Grant(beat.term(), beat.sentAt()));
        if (beat.recorded()) {
            node.diskMembership().recordedBy(member, beat.term());
        }
        if (vouchedAt.putIfAbsent(member, 0L) == null) {
            // It may have ignored this member's first beat, for want of the table.
            node.links().add(member, beatOf(now, 0));
            recount();
        }
    }

    void onGrant(UUID member, Grant grant) {
        if (!frozen && grant.term() == term.number()) {
            vouchedAt.merge(member, grant.sentAt(), Math::max);
            node.watchdog().answered(grant.sentAt());
            recount();
        }
    }

    void onBye(UUID member) {
        grantedUntil.remove(member);
    }

    private void recount() {
        int members = term.members().size();
        boolean confirmed = vouchedAt.size() >= members;
        long majorityUntil = 0;
        long locksUntil = 0;
        long[] until = new long[confirmed ? members : 0];
        if (confirmed) {
            List<Map.Entry<UUID, Long>> latestFirst = new ArrayList<>(vouchedAt.entrySet());
            latestFirst.sort(Map.Entry.<UUID, Long>comparingByValue().reversed());
            Set<UUID> vouching = new HashSet<>();
            for (int i = 0; i < members; i++) {
                until[i] = endOf(latestFirst.get(i).getValue());
                vouching.add(latestFirst.get(i).getKey());
                if (majorityUntil == 0 && electorate != null && electorate.isCarriedBy(vouching)) {
                    majorityUntil = until[i];
                }
                if (locksUntil == 0 && lockElectorate != null && lockElectorate.isCarriedBy(vouching)) {
                    locksUntil = until[i];
                }
            }
        }
        state = new State(
                term.number(), electorate != null, members, confirmed, holdOffUntil, majorityUntil, locksUntil, until);
        inTouchUntil = Math.max(inTouchUntil, locksUntil);
    }

    /** A tenth is given up for clocks that run at different rates. */
    private long endOf(long start) {
        return start + duration * 9 / 10;
    }
}
