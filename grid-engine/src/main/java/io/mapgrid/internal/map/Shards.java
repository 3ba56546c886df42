package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.Location;
import io.mapgrid.internal.map.MapCommand.*;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Command;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The content of one copy of a partition: a {@link Shard} for each map that has used it. */
final class Shards implements Content {

    private final GridMember member;
    private final Partition partition;
    private final Map<Bytes, Shard> byMap = new HashMap<>();

    /** The owners with something to do at some time, so that a tick costs nothing for idle maps. */
    private final Set<ShardOwner> timed = new LinkedHashSet<>();

    private @Nullable Ownership ownership;

    Shards(GridMember member, Partition partition) {
        this.member = member;
        this.partition = partition;
    }

    @Nullable
    Shard find(Bytes map) {
        return byMap.get(map);
    }

    Collection<Shard> all() {
        return byMap.values();
    }

    private Shard shard(Bytes map) {
        Shard shard = byMap.get(map);
        if (shard == null) {
            shard = new Shard(member.context(map), partition);
            byMap.put(shard.map.id(), shard);
            activate(shard);
        }
        return shard;
    }

    @Override
    public void execute(Invocation invocation) {
        MapCommand command = (MapCommand) invocation.command();
        Shard shard = byMap.get(command.map());
        MapContext map = shard != null ? shard.map : member.context(command.map());
        if (command instanceof MapCommand.Moving moving) {
            ShardArrivals.run(shard(command.map()), Objects.requireNonNull(ownership), invocation, moving);
        } else if (!serves(map, shard)) {
            turnAway(invocation, map, command);
        } else if (member.oldRelease().mayRun(map, invocation)) {
            run(map, shard, invocation);
        }
    }

    private void run(MapContext map, @Nullable Shard shard, Invocation invocation) {
        MapCommand command = (MapCommand) invocation.command();
        if (shard != null || command instanceof Keyed) {
            run(shard != null ? shard : shard(command.map()), invocation);
        } else if (invocation.hasQuorum(map.quorumFor(command))) {
            invocation.reply(Result.of(command instanceof Page ? -1 : 0, null), 0);
        }
    }

    private void run(Shard shard, Invocation invocation) {
        Carryover carryover = invocation.isRepeated() ? shard.carryover() : null;
        Result earlier = carryover == null ? null : carryover.resultOf(invocation.id());
        if (earlier != null) {
            invocation.reply(earlier, shard.changedAt);
        } else {
            activate(shard);
            Objects.requireNonNull(shard.owner).run(invocation);
        }
    }

    private void turnAway(Invocation invocation, MapContext map, MapCommand command) {
        if (!map.placement().location().isMoving()
                && !member.node().term().oldRelease().isEmpty()) {
            invocation.fail(map.disagreement(partition.lane()));
        } else if (invocation.hasQuorum(map.quorumFor(command))) {
            invocation.reject();
        }
    }

    /** Whether this partition, if it is owned, may answer for the map now. */
    boolean serves(MapContext map, @Nullable Shard shard) {
        return map.partitions()[partition.index()] == partition
                && (map.placement().moveOutOf(partition) == 0
                        || (shard != null
                                && shard.permittedIn == partition.route().epoch()));
    }

    /** Gives the shard an owner, if it may have one. */
    void activate(Shard shard) {
        if (shard.owner == null && ownership != null && (serves(shard.map, shard) || isCaughtInAStop(shard))) {
            shard.owner = new ShardOwner(this, shard, ownership);
            if (shard.changedAt != 0) {
                shard.owner.startTerm();
            }
        }
    }

    /** When all members stop during a move, it may never end. Then any whole shard writes what is pending, but takes no calls. */
    private boolean isCaughtInAStop(Shard shard) {
        Location location = shard.map.placement().location();
        return location.isMoving()
                && !member.node().term().hasHeir()
                && (shard.isWhereItsMapIs() || (shard.isAwaitedIn(location.move()) && shard.carryover() != null));
    }

    /** Ends the shard's owner while the partition's goes on. Whatever waits for it is sent again by its caller. */
    void deactivate(Shard shard) {
        ShardOwner owner = shard.owner;
        if (owner != null) {
            owner.rejectWaiting();
            owner.end();
            timed.remove(owner);
            shard.owner = null;
            shard.forgetDerived();
        }
    }

    boolean isOwnedUnder(Ownership candidate) {
        return ownership == candidate;
    }

    /** Activates the shards that have arrived, and returns a departure for each that must leave and has none. */
    List<ShardDeparture> startDepartures(LaneMoves moves, List<MapContext> moving) {
        Ownership current = ownership;
        if (current == null) {
            return List.of();
        }
        moving.stream().filter(map -> map.placement().moveOutOf(partition) != 0).forEach(map -> shard(map.id()));
        // Release 0.1 could not apply the change that drops a shard.
        boolean mayDrop = member.node().term().oldRelease().isEmpty();
        List<ShardDeparture> started = new ArrayList<>();
        for (Shard shard : List.copyOf(byMap.values())) {
            activate(shard);
            long move = shard.map.placement().moveOutOf(partition);
            boolean awaited = shard.arrival != null
                    && shard.isAwaitedIn(shard.arrival.attempt().move());
            boolean stray =
                    mayDrop && !shard.isWhereItsMapIs() && !awaited && (shard.holdsAnything() || shard.owner != null);
            if ((move != 0 || stray) && (shard.departure == null || !shard.departure.isCurrent())) {
                started.add(new ShardDeparture(moves, this, shard, current, move));
            }
        }
        return started;
    }

    @Override
    public @Nullable Result readStale(Command command) {
        MapCommand read = (MapCommand) command;
        Shard shard = shard(read.map());
        boolean current =
                shard.isWhereItsMapIs() && !shard.map.placement().location().isMoving();
        return !current || shard.map.quorumFor(read) > 1 ? null : Reads.withoutOwner(shard, read);
    }

    @Override
    public void apply(Change change, long sequence) {
        MapChange applied = (MapChange) change;
        if (applied instanceof MapChange.Departed) {
            Shard shard = byMap.remove(applied.map());
            if (shard != null) {
                deactivate(shard);
                shard.release();
            }
        } else {
            shard(applied.map()).apply(applied, sequence);
        }
    }

    @Override
    public Snapshot snapshot() {
        return new ShardsSnapshot(byMap.values(), true);
    }

    @Override
    public void lead(Ownership current) {
        ownership = current;
        for (Shard shard : byMap.values()) {
            shard.closing = false;
            activate(shard);
            if (shard.owner != null) {
                shard.owner.startTerm();
            }
        }
        member.laneMoves().review(partition);
    }

    @Override
    public void follow() {
        ownership = null;
        timed.clear();
        for (Shard shard : byMap.values()) {
            if (shard.owner != null) {
                shard.owner.end();
                shard.owner = null;
            }
        }
    }

    void schedule(ShardOwner owner) {
        timed.add(owner);
    }

    @Override
    public long tick(long now) {
        for (ShardOwner owner : List.copyOf(timed)) {
            owner.tick(now);
        }
        timed.removeIf(owner -> owner.dueAt() == Long.MAX_VALUE);
        return timed.stream().mapToLong(ShardOwner::dueAt).min().orElse(Long.MAX_VALUE);
    }

    @Override
    public boolean isBusyInBackground() {
        return byMap.values().stream().anyMatch(shard -> shard.owner != null && shard.owner.isBusyInBackground());
    }

    @Override
    public boolean isQuiet() {
        return !isBusyInBackground()
                && byMap.values().stream()
                        .allMatch(shard ->
                                shard.owner == null || shard.owner.turns().isIdle());
    }

    @Override
    public void release() {
        byMap.values().forEach(Shard::release);
        byMap.clear();
    }
}
