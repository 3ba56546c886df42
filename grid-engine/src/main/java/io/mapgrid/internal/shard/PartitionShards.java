package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.Location;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Command;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapCommand.*;
import io.mapgrid.internal.storage.EntryTables;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The content of one copy of a partition: a {@link Shard} for each map that has used it. */
public final class PartitionShards implements Content {

    private final MapDirectory maps;
    private final Node node;
    private final EntryTables tables;
    private final ProcessorCommands processors;
    private final Consumer<Partition> onLead;
    private final Partition partition;
    private final Map<Bytes, Shard> byMap = new HashMap<>();

    /** The owners with something to do at some time, so that a tick costs nothing for idle maps. */
    private final Set<ShardOwner> timed = new LinkedHashSet<>();

    private @Nullable Ownership ownership;

    /** One of {@link #byMap}, which spares a look-up for as long as one map is called. */
    private @Nullable Shard latest;

    /** @param onLead told, under the monitor, whenever an epoch starts with this member as the owner */
    public PartitionShards(
            Partition partition,
            MapDirectory maps,
            Node node,
            EntryTables tables,
            ProcessorCommands processors,
            Consumer<Partition> onLead) {
        this.maps = maps;
        this.node = node;
        this.tables = tables;
        this.processors = processors;
        this.onLead = onLead;
        this.partition = partition;
    }

    @Nullable
    public Shard find(Bytes map) {
        Shard shard = latest;
        if (shard == null || !shard.map().id().equals(map)) {
            shard = byMap.get(map);
            latest = shard;
        }
        return shard;
    }

    public Collection<Shard> all() {
        return byMap.values();
    }

    /** Makes it, empty, if there is none. */
    public Shard shard(Bytes map) {
        Shard shard = find(map);
        if (shard == null) {
            shard = new Shard(maps.get(map), partition, tables);
            byMap.put(shard.map().id(), shard);
            activate(shard);
        }
        return shard;
    }

    @Override
    public void execute(Invocation invocation) {
        MapCommand command = (MapCommand) invocation.command();
        Shard shard = find(command.map());
        ShardedMap map = shard != null ? shard.map() : maps.get(command.map());
        if (command instanceof MapCommand.Pinned pinned) {
            pinned.runOn(shard(command.map()), Objects.requireNonNull(ownership), invocation);
        } else if (!serves(map, shard)) {
            turnAway(invocation, map, command);
        } else if (shard != null || command.makesShard()) {
            run(shard != null ? shard : shard(command.map()), invocation);
        } else if (invocation.hasQuorum(map.quorumFor(command))) {
            invocation.reply(command instanceof Page ? Page.NONE_LEFT : Result.NO, 0);
        }
    }

    private void run(Shard shard, Invocation invocation) {
        Carryover carryover = invocation.isRepeated() ? shard.carryover() : null;
        Result earlier = carryover == null ? null : carryover.resultOf(invocation.id());
        if (earlier != null) {
            invocation.reply(earlier, shard.changedAt());
        } else {
            activate(shard);
            ShardOwner owner = shard.owner();
            // Another thread may have heard this moment that the shard lives elsewhere.
            if (owner == null) {
                invocation.reject();
            } else {
                owner.run(invocation);
            }
        }
    }

    private void turnAway(Invocation invocation, ShardedMap map, MapCommand command) {
        if (!map.placement().location().isMoving() && !node.term().oldRelease().isEmpty()) {
            invocation.fail(map.disagreement(partition.lane()));
        } else if (invocation.hasQuorum(map.quorumFor(command))) {
            invocation.reject();
        }
    }

    /** Whether this partition, if it is owned, may answer for the map now. */
    public boolean serves(ShardedMap map, @Nullable Shard shard) {
        return map.placement().isServedBy(partition, shard != null && shard.isPermitted());
    }

    /** Gives the shard an owner, if it may have one. */
    public void activate(Shard shard) {
        if (shard.owner() == null && ownership != null && (serves(shard.map(), shard) || isCaughtInAStop(shard))) {
            ShardOwner owner = new ShardOwner(this, shard, ownership, node, processors);
            owner.start();
            if (shard.changedAt() != 0) {
                owner.startTerm();
            }
        }
    }

    /** When all members stop during a move, it may never end. Then any whole shard writes what is pending, but takes no calls. */
    private boolean isCaughtInAStop(Shard shard) {
        Location location = shard.map().placement().location();
        return location.isMoving()
                && !node.term().hasHeir()
                && (shard.isWhereItsMapIs() || (shard.isAwaitedIn(location.move()) && shard.carryover() != null));
    }

    /** Ends the shard's owner while the partition's goes on. Whatever waits for it is sent again by its caller. */
    public void deactivate(Shard shard) {
        ShardOwner owner = shard.owner();
        if (owner != null) {
            owner.end(true);
            timed.remove(owner);
            shard.entriesReplaced();
        }
    }

    /** Null unless this member owns the partition. */
    public @Nullable Ownership ownership() {
        return ownership;
    }

    @Override
    public @Nullable Result readStale(Command command) {
        MapCommand read = (MapCommand) command;
        Shard shard = shard(read.map());
        boolean current =
                shard.isWhereItsMapIs() && !shard.map().placement().location().isMoving();
        return !current || shard.map().quorumFor(read) > 1 ? null : ReadCommands.withoutOwner(shard, read);
    }

    @Override
    public void apply(Change change, long sequence) {
        MapChange applied = (MapChange) change;
        if (applied instanceof MapChange.Departed) {
            remove(applied.map());
        } else {
            shard(applied.map()).apply(applied, sequence);
        }
    }

    void remove(Bytes map) {
        latest = null;
        Shard shard = byMap.remove(map);
        if (shard != null) {
            deactivate(shard);
            shard.release();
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
            shard.setClosing(false);
            activate(shard);
            if (shard.owner() != null) {
                shard.owner().startTerm();
            }
        }
        onLead.accept(partition);
    }

    @Override
    public void follow() {
        ownership = null;
        timed.clear();
        for (Shard shard : byMap.values()) {
            if (shard.owner() != null) {
                shard.owner().end(false);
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
        return byMap.values().stream().anyMatch(Shard::isBusyInBackground);
    }

    @Override
    public boolean isQuiet() {
        return !isBusyInBackground()
                && byMap.values().stream()
                        .allMatch(shard -> shard.owner() == null
                                || shard.owner().keyQueues().isIdle());
    }

    @Override
    public boolean isEmpty() {
        return byMap.values().stream().noneMatch(Shard::holdsAnything);
    }

    @Override
    public void release() {
        byMap.values().forEach(Shard::release);
        byMap.clear();
        latest = null;
    }
}
