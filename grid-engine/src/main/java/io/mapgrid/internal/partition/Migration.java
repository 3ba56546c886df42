package io.mapgrid.internal.partition;

import io.mapgrid.internal.partition.Message.*;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Moves a partition's copies to where the table wants them, for one epoch: first it fills every missing copy, then it
 * hands over if another member is to own it, and only the final owner drops what is left over. So the partition never
 * has fewer copies than it began with. Guarded by the partition's monitor.
 */
final class Migration {

    private static final int CHUNK_BYTES = 64 * 1024;
    private static final long FIRST_DRAIN = 100;
    private static final long LONGEST_DRAIN = 3200;

    private final Node node;
    private final Partition partition;
    private final Leader leader;
    private final List<UUID> target;
    private final long term;
    private boolean done;
    private boolean leaving;

    // A hand-over needs the partition at rest. If a slow store call keeps it from that, calls are let in again and the
    // next attempt, a while later, is given longer.
    private long drainFor = FIRST_DRAIN;
    private long drainUntil;
    private long drainAgainAt;
    private @Nullable CompletableFuture<?> noticesArrived;

    Migration(Node node, Partition partition, Leader leader, List<UUID> target) {
        this.node = node;
        this.partition = partition;
        this.leader = leader;
        this.target = target;
        this.term = Term.ofEpoch(partition.route().epoch());
    }

    boolean isDone() {
        return done;
    }

    boolean isLeaving() {
        return leaving;
    }

    boolean isDraining() {
        return drainUntil != 0;
    }

    /** Takes the next step, if there is one to take. */
    void steer() {
        if (done || !leader.isSteeredBy(this)) {
            return;
        }
        boolean filled = true;
        for (UUID member : target) {
            if (!node.isSelf(member)) {
                Follower follower = leader.follower(member);
                // A member that does not have the table yet would ignore its first chunk.
                if (follower == null && node.lease().isConfirmed(term)) {
                    follower = new Follower(member, Follower.Stage.NEW, leader.sequence());
                    leader.followers().add(follower);
                    restartFill(follower);
                }
                filled &= follower != null && follower.stage == Follower.Stage.COMPLETE;
            }
        }
        leaving = filled && !node.isSelf(target.get(0)) && node.lease().isConfirmed(term);
        if (!filled) {
            drainUntil = 0;
        } else if (node.isSelf(target.get(0))) {
            dropSpares();
        } else {
            drainAndHandOver();
        }
    }

    void onAck(Follower follower, Ack ack) {
        if (ack.standing() == Ack.Standing.MISSED_CHUNK) {
            if (follower.stage != Follower.Stage.DROPPING) {
                restartFill(follower);
            }
        } else if (ack.mark() == follower.mark && follower.chunkBytes > 0) {
            chunkArrived(follower);
            if (follower.stage == Follower.Stage.FILLED) {
                follower.stage = Follower.Stage.COMPLETE;
            } else {
                requestTurn(follower);
            }
        }
    }

    private void restartFill(Follower follower) {
        done = false;
        chunkArrived(follower);
        follower.restartFill();
        requestTurn(follower);
    }

    private void chunkArrived(Follower follower) {
        node.fills().arrived(term, follower.chunkBytes);
        follower.chunkBytes = 0;
    }

    private void requestTurn(Follower follower) {
        long mark = follower.mark;
        // Finishing one copy before starting the next makes the cluster safer sooner.
        node.fills().request(follower.member, follower.stage == Follower.Stage.FILLING, () -> {
            synchronized (partition) {
                if (leader.isSteeredBy(this) && follower.mark == mark) {
                    sendChunk(follower);
                }
            }
        });
    }

    private void sendChunk(Follower follower) {
        Copy copy = leader.copy();
        if (follower.snapshot == null) {
            follower.snapshot = copy.content.snapshot();
            follower.stage = Follower.Stage.FILLING;
            leader.noteFillBegun();
            if (!follower.counts) {
                follower.acked = copy.sequence;
            }
        }
        List<Change> changes = new ArrayList<>();
        boolean last = !follower.snapshot.next(CHUNK_BYTES, changes);
        List<Outcome> outcomes = last ? node.results().of(copy, false) : List.of();
        follower.mark++;
        follower.chunkBytes = 256 + changes.stream().mapToInt(Change::size).sum();
        node.fills().sent(term, follower.chunkBytes);
        partition.send(
                follower.member,
                new Chunk(
                        partition.id(),
                        leader.epoch(),
                        follower.mark,
                        copy.sequence,
                        copy.history,
                        changes,
                        last,
                        outcomes));
        if (last) {
            follower.snapshot = null;
            follower.stage = Follower.Stage.FILLED;
            follower.counts = true;
            leader.regroup();
        }
        leader.watch(follower);
    }

    private void dropSpares() {
        // The backups that stay become the synchronous ones, and must have all that a spare alone has acknowledged.
        leader.followers()
                .sort(Comparator.comparingInt(follower ->
                        target.contains(follower.member) ? target.indexOf(follower.member) : target.size()));
        leader.regroup();
        if ((leader.followers().size() >= target.size() && !leader.isLevelWithCommitted())
                || !leader.canFollowersLevelEachOther()) {
            return;
        }
        done = true;
        for (Follower follower : leader.followers()) {
            if (!target.contains(follower.member)) {
                done = false;
                if (follower.stage != Follower.Stage.DROPPING) {
                    follower.stage = Follower.Stage.DROPPING;
                    leader.probe(follower);
                }
            }
        }
    }

    private void drainAndHandOver() {
        long now = node.clock().now();
        if (!isDraining()) {
            if (now < drainAgainAt || !leaving || leader.copy().content.isBusyInBackground()) {
                return;
            }
            drainUntil = now + drainFor;
            noticesArrived = null;
        }
        if (leader.isAtRest() && noticesHaveArrived() && allAreComplete()) {
            List<UUID> backups = new ArrayList<>(List.of(node.self()));
            leader.followers().forEach(follower -> backups.add(follower.member));
            backups.remove(target.get(0));
            partition.handOver(target.get(0), backups);
        } else if (now >= drainUntil) {
            drainUntil = 0;
            drainAgainAt = now + 2 * drainFor;
            drainFor = Math.min(LONGEST_DRAIN, 2 * drainFor);
        } else {
            for (Follower follower : leader.followers()) {
                if (follower.acked < leader.sequence() && follower.asked < leader.sequence()) {
                    leader.probe(follower);
                }
            }
        }
    }

    private boolean allAreComplete() {
        return leader.followers().stream().allMatch(follower -> follower.stage == Follower.Stage.COMPLETE);
    }

    /** A round trip to every member, behind the notices sent so far. */
    private boolean noticesHaveArrived() {
        if (noticesArrived == null) {
            noticesArrived = leader.hasAnnounced() ? node.peers().pingAll() : CompletableFuture.completedFuture(null);
        }
        return noticesArrived.isDone();
    }
}
