package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.map.MapCommand.*;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Command;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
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
            if (ownership != null) {
                shard.owner = new ShardOwner(this, shard, ownership);
            }
        }
        return shard;
    }

    @Override
    public void execute(Invocation invocation) {
        MapCommand command = (MapCommand) invocation.command();
        Shard shard = byMap.get(command.map());
        MapContext map = shard != null ? shard.map : member.context(command.map());
        if (!map.lane().equals(partition.lane())) {
            invocation.fail(map.disagreement(partition.lane()));
        } else if (shard != null || command instanceof Keyed) {
            Objects.requireNonNull((shard != null ? shard : shard(command.map())).owner)
                    .run(invocation);
        } else if (invocation.hasQuorum(map.quorumFor(command))) {
            invocation.reply(Result.of(command instanceof Page ? -1 : 0, null), 0);
        }
    }

    @Override
    public @Nullable Result readStale(Command command) {
        MapCommand read = (MapCommand) command;
        Shard shard = shard(read.map());
        return shard.map.quorumFor(read) > 1 ? null : Reads.withoutOwner(shard, read);
    }

    @Override
    public void apply(Change change, long sequence) {
        MapChange applied = (MapChange) change;
        shard(applied.map()).apply(applied, sequence);
    }

    @Override
    public Snapshot snapshot() {
        return new ShardsSnapshot(byMap.values());
    }

    @Override
    public void lead(Ownership current) {
        ownership = current;
        for (Shard shard : byMap.values()) {
            if (shard.owner == null) {
                shard.owner = new ShardOwner(this, shard, current);
            }
            shard.owner.startTerm();
        }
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
        return byMap.values().stream().anyMatch(shard -> shard.pending != null && shard.pending.hasCallsInFlight());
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
