package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Tells whether the partitions are where they belong, and waits for that. Its waits are for people, in real time. */
public final class Safety {

    private static final String TOPIC = "safe";
    private static final long POLL_NANOS = 5_000_000;
    private static final int PARTITIONS_NAMED = 5;

    private final Node node;
    private final AtomicInteger merges = new AtomicInteger();
    private volatile boolean mapsMove;

    Safety(Node node) {
        this.node = node;
        node.peers().respond(TOPIC, (sender, body) -> {
            Status status = status();
            return CompletableFuture.completedFuture(
                    new Out().writeLong(isSafe(status) ? status.term() : 0).toBytes());
        });
    }

    public Status status() {
        long term = node.term().number();
        Status.Builder status = new Status.Builder();
        node.partitions().forEach(partition -> partition.addTo(status, term));
        status.migrating += merges.get() + (mapsMove ? 1 : 0);
        return status.build(term);
    }

    /** The first few partitions that are not in place, in words. */
    public List<String> unsettled() {
        long term = node.term().number();
        return node.partitions().stream()
                .filter(partition -> !partition.isInPlace(term))
                .limit(PARTITIONS_NAMED)
                .map(Partition::describe)
                .toList();
    }

    /** Counts a diverged copy as migrating until the task that is returned has been run. */
    public Runnable merging() {
        merges.incrementAndGet();
        return merges::decrementAndGet;
    }

    /** While a map changes lanes, the cluster is not safe. */
    public void setMapsMove(boolean moving) {
        mapsMove = moving;
    }

    /** Whether every member came to be in one term with nothing left to move. */
    public boolean awaitSafe(Duration timeout) {
        long deadline = System.nanoTime() + timeout.toNanos();
        return await(deadline, () -> {
            Term term = node.term();
            return node.isInViewOf(term)
                    && isSafe(status())
                    && term.members().stream().allMatch(member -> isSafe(member, term, deadline));
        });
    }

    /** Until a term is confirmed, the crash of one member could still cost the majority of the term before. */
    private boolean isSafe(Status status) {
        return status.migrating() == 0
                && status.lost() + status.waiting() == 0
                && node.lease().isConfirmed(status.term());
    }

    private boolean isSafe(Member member, Term term, long deadline) {
        long left = Math.max(100, Math.min(2000, (deadline - System.nanoTime()) / 1_000_000));
        return node.peers()
                .ask(member.id(), TOPIC, Bytes.EMPTY, left)
                .handle((answer, failure) -> failure == null && new In(answer).readLong() == term.number())
                .join();
    }

    /** Gives everything that this member holds to the others, if any is staying. False if time ran out. */
    public boolean handOver(long deadline) {
        node.onControlThread(node.membership()::leave);
        return await(deadline, () -> {
            Term term = node.term();
            Status status = status();
            boolean holdsNothing =
                    status.owned() + status.backedUp() == 0 && unsettled().isEmpty();
            return term.leaving().contains(node.self())
                    && merges.get() == 0
                    && (holdsNothing || !term.hasHeir() || keepsTheRestOnDisk(term));
        });
    }

    /** What no other member has a directory or the heap for stays in this one's directory, and waits for its return. */
    private boolean keepsTheRestOnDisk(Term term) {
        return node.host().copyLog().directory() != null
                && !mapsMove
                && node.partitions().stream().allMatch(partition -> partition.mayBeLeft(term.number()));
    }

    /** Starts a term that gives up the copies and the majority that are out of reach. Returns how many partitions were lost. */
    public int acceptLoss(Duration timeout, boolean evenIfWhole) {
        Status before = status();
        if (evenIfWhole
                || before.lost() + before.waiting() > 0
                || !before.quorum()
                || node.lockLane().refuses()) {
            long deadline = System.nanoTime() + timeout.toNanos();
            // The next term may be one that was already under way, and accepts nothing.
            while (!node.membership().hasAcceptedLossSince(before.term()) && System.nanoTime() - deadline < 0) {
                long asked = node.term().number();
                node.onControlThread(node.membership()::acceptLoss);
                await(deadline, () -> node.term().number() != asked && node.isInViewOf(node.term()));
            }
        }
        Status after = status();
        return before.lost() + before.waiting() - after.lost() - after.waiting();
    }

    /** Polls until the condition holds or {@link System#nanoTime()} passes the deadline. */
    public static boolean await(long deadline, BooleanSupplier condition) {
        boolean interrupted = false;
        try {
            for (long pause = POLL_NANOS / 16; !condition.getAsBoolean(); pause = Math.min(POLL_NANOS, pause * 2)) {
                if (System.nanoTime() - deadline >= 0) {
                    return false;
                }
                interrupted |= Thread.interrupted();
                LockSupport.parkNanos(pause);
            }
            return true;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
