package io.mapgrid.internal.map;

import io.mapgrid.internal.map.MapChange.Arrival;
import io.mapgrid.internal.map.MapChange.Departed;
import io.mapgrid.internal.map.MapChange.Queued;
import io.mapgrid.internal.map.MapChange.Written;
import io.mapgrid.internal.map.MapCommand.Moving;
import io.mapgrid.internal.map.MapCommand.Prepare;
import io.mapgrid.internal.map.MapCommand.Transfer;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Result;
import java.util.ArrayList;
import java.util.List;

/** The receiving side of a shard's move to another lane; see {@link ShardDeparture}. Under the partition's monitor. */
final class ShardArrivals {

    private ShardArrivals() {}

    static void run(Shard shard, Ownership ownership, Invocation invocation, Moving command) {
        if (command instanceof Prepare prepare) {
            prepare(shard, ownership, invocation, prepare);
        } else {
            take(shard, ownership, invocation, (Transfer) command);
        }
    }

    private static void prepare(Shard shard, Ownership ownership, Invocation invocation, Prepare prepare) {
        Attempt attempt = prepare.attempt();
        Arrival arrival = shard.arrival;
        Carryover carryover = arrival == null ? null : arrival.carryover();
        boolean ofThisMove = arrival != null && arrival.attempt().move() == attempt.move();
        long answer;
        if (shard.isWhereItsMapIs() || (ofThisMove && carryover != null)) {
            answer = carryover == null ? 0 : carryover.forkWith(prepare.from(), prepare.sequence());
        } else if (!shard.isAwaitedIn(attempt.move())
                || (arrival != null && ofThisMove && attempt.isBefore(arrival.attempt()))) {
            answer = Prepare.OUTDATED;
        } else if (!ownership.isSettled() || (!ofThisMove && shard.holdsAnything())) {
            // The shard must find its backups here. And what a split has left here is merged into the map first.
            answer = Prepare.NOT_READY;
        } else {
            if (shard.holdsAnything()) {
                ownership.append(new Departed(prepare.map()), null);
            }
            invocation.commit(new Arrival(prepare.map(), attempt, 0, null, 0), Result.of(Prepare.READY, null));
            return;
        }
        invocation.reply(Result.of(answer, null), shard.changedAt);
    }

    private static void take(Shard shard, Ownership ownership, Invocation invocation, Transfer transfer) {
        Arrival arrival = shard.arrival;
        if (arrival == null
                || !arrival.attempt().equals(transfer.attempt())
                || arrival.chunks() != transfer.chunk()
                || !shard.isAwaitedIn(transfer.attempt().move())) {
            invocation.reply(Result.NO, shard.changedAt);
            return;
        }
        for (MapChange change : transfer.changes()) {
            ownership.append(renumbered(change, ownership.sequence() + 1), null);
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

    /** Versions are sequence numbers of the partition that holds them. */
    private static MapChange renumbered(MapChange change, long sequence) {
        if (change instanceof Written written && written.image() != null) {
            return new Written(
                    written.map(),
                    written.key(),
                    written.image().renewed(),
                    written.image().version() < 0 ? Written.LOADED : 0);
        }
        if (change instanceof Queued queued) {
            List<Queued.Item> writes = new ArrayList<>();
            for (Queued.Item item : queued.writes()) {
                long version = sequence - queued.writes().size() + 1 + writes.size();
                writes.add(item.with(version, version, item.stores()));
            }
            return new Queued(queued.map(), queued.key(), writes);
        }
        return change;
    }
}
