package io.mapgrid.internal.move;

import io.mapgrid.internal.move.MoveCommand.Prepare;
import io.mapgrid.internal.move.MoveCommand.Standing;
import io.mapgrid.internal.move.MoveCommand.Transfer;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Carryover;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapChange.Arrival;
import io.mapgrid.internal.shard.MapChange.Departed;
import io.mapgrid.internal.shard.MoveAttempt;
import io.mapgrid.internal.shard.Shard;

/** The receiving side of a shard's move to another lane; see {@link ShardDeparture}. Under the partition's monitor. */
final class ShardArrivals {

    private ShardArrivals() {}

    static void prepare(Shard shard, Ownership ownership, Invocation invocation, Prepare prepare) {
        MoveAttempt attempt = prepare.attempt();
        Arrival arrival = shard.arrival();
        Carryover carryover = arrival == null ? null : arrival.carryover();
        boolean ofThisMove = arrival != null && arrival.attempt().move() == attempt.move();
        Result answer;
        if (shard.isWhereItsMapIs() || (ofThisMove && carryover != null)) {
            answer = Standing.arrived(carryover == null ? 0 : carryover.forkWith(prepare.from(), prepare.sequence()));
        } else if (!shard.isAwaitedIn(attempt.move())
                || (arrival != null && ofThisMove && attempt.isBefore(arrival.attempt()))) {
            answer = Standing.OUTDATED.toResult();
        } else if (!ofThisMove && (!ownership.isSettled() || shard.holdsAnything())) {
            // The shard must find its backups here. And what a split has left here is merged into the map first.
            answer = Standing.NOT_READY.toResult();
        } else {
            if (shard.holdsAnything()) {
                ownership.append(new Departed(prepare.map()), null);
            }
            // Either answer lets the asking shard take calls, so it voids what an earlier attempt has sent.
            Standing standing = ownership.isSettled() ? Standing.READY : Standing.NOT_READY;
            invocation.commit(new Arrival(prepare.map(), attempt, 0, null, 0), standing.toResult());
            return;
        }
        invocation.reply(answer, shard.changedAt());
    }

    static void take(Shard shard, Ownership ownership, Invocation invocation, Transfer transfer) {
        Arrival arrival = shard.arrival();
        if (arrival == null
                || !arrival.attempt().equals(transfer.attempt())
                || arrival.chunks() != transfer.chunk()
                || !shard.isAwaitedIn(transfer.attempt().move())) {
            invocation.reply(Result.NO, shard.changedAt());
            return;
        }
        for (MapChange change : transfer.changes()) {
            ownership.append(change.renumbered(ownership.sequence() + 1), null);
        }
        invocation.commit(
                new Arrival(
                        transfer.map(),
                        transfer.attempt(),
                        transfer.chunk() + 1,
                        transfer.carryover(),
                        ownership.sequence() + 1),
                Result.YES);
    }
}
