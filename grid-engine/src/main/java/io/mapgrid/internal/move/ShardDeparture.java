package io.mapgrid.internal.move;

import io.mapgrid.GridException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.move.MoveCommand.Prepare;
import io.mapgrid.internal.move.MoveCommand.Standing;
import io.mapgrid.internal.move.MoveCommand.Transfer;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Outcome;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Carryover;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MoveAttempt;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardState;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.ShardsSnapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes one shard out of a lane that its map is leaving, for one epoch of its partition.
 *
 * <p>The receiving partition alone knows whether the shard has arrived, since an earlier owner may have sent it and died.
 * So the shard takes calls only after that partition has said no, which also voids whatever an earlier owner still sends.
 * Then, in its turn, it lets its store calls end, pauses, sends itself, and is dropped. Only after that do the members hear
 * that the new partition serves it.
 *
 * <p>A shard that a split has left in a lane where its map no longer lives goes the same way, but is merged into the map.
 */
final class ShardDeparture implements ShardState {

    private static final int CHUNK_BYTES = 256 * 1024;
    private static final long PAUSE_AFTER_FAILURE = 100;

    /** How long it waits for store calls of its own, while it still takes calls. */
    private static final long BACKGROUND_NANOS = 3_000_000_000L;

    // If a slow call keeps the shard from coming to rest, calls are let in again and the next try is given longer.
    private static final long FIRST_DRAIN = 100;
    private static final long LONGEST_DRAIN = 3200;

    private final LaneMoveService moves;
    private final ShardedMap map;
    private final Node node;
    private final ShardMerger merger;
    private final Lifecycle lifecycle;
    private final LimitsConfig limits;
    private final PartitionShards shards;
    private final Shard shard;
    private final Partition partition;
    private final Ownership ownership;
    private final long epoch;
    private final long move;
    private final Runnable ended;
    private volatile long drainFor = FIRST_DRAIN;
    private volatile @Nullable CompletableFuture<Void> merge;
    private volatile Standing lastAnswer = Standing.OUTDATED;

    /**
     * Under the partition's monitor.
     *
     * @param move 0 for a shard that is to be merged
     */
    ShardDeparture(
            LaneMoveService moves,
            PartitionShards shards,
            Shard shard,
            Ownership ownership,
            long move,
            Node node,
            ShardMerger merger,
            Lifecycle lifecycle,
            LimitsConfig limits) {
        this.node = node;
        this.merger = merger;
        this.lifecycle = lifecycle;
        this.limits = limits;

        this.moves = moves;
        this.map = shard.map();

        this.shards = shards;
        this.shard = shard;
        this.partition = shard.partition();
        this.ownership = ownership;
        this.epoch = partition.route().epoch();
        this.move = move;
        this.ended = move == 0 ? moves.merging() : () -> {};
        shard.setClosing(false);
    }

    /** Under the monitor. */
    boolean isCurrent() {
        return partition.route().epoch() == epoch
                && shards.ownership() == ownership
                && shard.state(ShardDeparture.class) == this;
    }

    /** Starts an attempt, with no monitor held. Does not block. */
    void prepare() {
        long sequence;
        synchronized (partition) {
            if (!isCurrent()) {
                ended.run();
                return;
            }
            sequence = ownership.sequence();
        }
        MoveAttempt attempt = new MoveAttempt(move, epoch, moves.nextAttempt());
        // The answer may come under the other partition's monitor.
        send(new Prepare(map.id(), attempt, partition.lane(), sequence))
                .whenComplete((result, failure) -> node.afterwards(
                        () -> prepared(attempt, failure != null ? Standing.OUTDATED.toResult() : result)));
    }

    private void prepared(MoveAttempt attempt, Result result) {
        Standing answer = Standing.of(result);
        lastAnswer = answer;
        if (answer == Standing.READY || answer == Standing.NOT_READY) {
            reopen();
        }
        if (answer == Standing.READY && node.term().hasHeir()) {
            moves.inTurn(() -> leave(() -> transfer(attempt)));
        } else if (answer == Standing.ARRIVED) {
            moves.inTurn(() -> leave(() -> mergeSince(Standing.forkIn(result))));
        } else if (answer != Standing.READY) {
            moves.later(PAUSE_AFTER_FAILURE, this::prepare);
        }
    }

    private void reopen() {
        synchronized (partition) {
            if (isCurrent()) {
                shard.setPermitted(true);
                shards.activate(shard);
            }
        }
    }

    /** On a worker. */
    private void leave(BooleanSupplier handOn) {
        boolean gone = false;
        long pause = PAUSE_AFTER_FAILURE;
        try {
            if (comeToRest()) {
                gone = handOn.getAsBoolean() && drop();
            } else {
                pause = 2 * drainFor;
                drainFor = Math.min(LONGEST_DRAIN, 2 * drainFor);
            }
        } catch (GridException triedAgain) {
            // A partition was out of reach.
        } finally {
            if (gone) {
                moves.arrived(map, Term.ofEpoch(epoch), move, partition.index());
                ended.run();
            } else {
                moves.later(pause, this::prepare);
            }
        }
    }

    private boolean comeToRest() {
        boolean atRest = await(BACKGROUND_NANOS, () -> {
            shard.setClosing(true);
            return !shard.hasCallsInFlight();
        });
        boolean permitted;
        synchronized (partition) {
            permitted = shard.isPermitted();
        }
        atRest = atRest
                && await(drainFor * 1_000_000, () -> {
                    shard.setPermitted(false);
                    if (partition.ownership() == null
                            || (shard.owner() != null
                                    && !shard.owner().keyQueues().isIdle())
                            || !isCommitted(shard.changedAt())) {
                        return false;
                    }
                    shards.deactivate(shard);
                    return true;
                });
        synchronized (partition) {
            if (isCurrent()) {
                shard.setClosing(false);
                shard.setPermitted(permitted && !atRest);
            }
        }
        return atRest;
    }

    private boolean isCommitted(long sequence) {
        if (!ownership.isCommitted(sequence)) {
            // Asks the backups, which would otherwise answer only on their next tick.
            ownership.afterCommit(sequence, () -> {});
        }
        return ownership.isCommitted(sequence);
    }

    private boolean transfer(MoveAttempt attempt) {
        // The shard's last events must reach their listeners before the new owner's first.
        if (map.isObserved()) {
            CompletableFuture<Void> heard = node.peers().pingAll();
            node.flush();
            heard.join();
        }
        ShardsSnapshot snapshot = new ShardsSnapshot(List.of(shard), false);
        for (int chunk = 0; ; chunk++) {
            List<Change> changes = new ArrayList<>();
            Carryover carryover;
            synchronized (partition) {
                if (!isCurrent()) {
                    return false;
                }
                carryover = snapshot.next(CHUNK_BYTES, changes) ? null : carryover();
            }
            Result result = Futures.join(send(new Transfer(
                    map.id(),
                    attempt,
                    chunk,
                    changes.stream().map(MapChange.class::cast).toList(),
                    carryover)));
            if (!result.equals(Result.YES) || carryover != null) {
                return result.equals(Result.YES);
            }
        }
    }

    private Carryover carryover() {
        List<Outcome> outcomes = new ArrayList<>(ownership.recentOutcomes());
        Carryover earlier = shard.carryover();
        if (earlier != null) {
            earlier.outcomes().stream()
                    .filter(outcome -> node.term().contains(outcome.call().caller()))
                    .forEach(outcomes::add);
        }
        return new Carryover(partition.lane(), ownership.sequence(), shard.positionOf(ownership.sequence()), outcomes);
    }

    /**
     * Says whether nothing is left to merge. Normally there is nothing: the shard's last owner died before it could drop it.
     * The merge takes no turn, since it may wait for another shard's.
     */
    private boolean mergeSince(long fork) {
        CompletableFuture<Void> running = merge;
        if (running == null) {
            CompletableFuture<Void> announced = new CompletableFuture<>();
            synchronized (partition) {
                if (!isCurrent()) {
                    return false;
                }
                running = merger.merge(shard, fork, announced);
            }
            if (!running.isDone()) {
                moves.arrived(map, Term.ofEpoch(epoch), move, partition.index());
            }
            announced.complete(null);
            merge = running;
        }
        return running.isDone();
    }

    private boolean drop() {
        long[] dropped = {0};
        long timeout = limits.callTimeout().toNanos();
        return await(timeout, () -> {
                    if (partition.ownership() != null) {
                        dropped[0] = ownership.append(new MapChange.Departed(map.id()), null);
                    }
                    return dropped[0] != 0;
                })
                && awaitCommit(dropped[0]);
    }

    /** The shard is gone, so nothing would try again in this epoch. */
    private boolean awaitCommit(long sequence) {
        CompletableFuture<Boolean> committed = new CompletableFuture<>();
        synchronized (partition) {
            ownership.resume(
                    () -> ownership.afterCommit(sequence, () -> committed.complete(true)),
                    () -> committed.complete(false));
        }
        node.flush();
        while (!committed.isDone() && partition.route().epoch() == epoch && !lifecycle.isClosed()) {
            Futures.isTrueBy(committed, System.nanoTime() + 50_000_000);
        }
        return committed.getNow(false);
    }

    /** Polls a condition under the monitor, for as long as this departure is the shard's. */
    private boolean await(long nanos, BooleanSupplier condition) {
        boolean[] met = {false};
        Safety.await(System.nanoTime() + nanos, () -> {
            boolean over;
            synchronized (partition) {
                over = !isCurrent() || (met[0] = condition.getAsBoolean());
            }
            node.flush();
            return over;
        });
        return met[0];
    }

    private Call send(MoveCommand command) {
        int index = partition.index();
        Partition receiver =
                move == 0 ? map.partitions()[index] : map.placement().destination(index);
        Call call = node.calls().start(receiver, command, 0, Calls.Admission.ALWAYS);
        node.flush();
        return call;
    }

    @Override
    public String toString() {
        return (move == 0 ? "is to be merged" : "is to leave") + ", and was last told " + lastAnswer;
    }
}
