package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.StoreRecords;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Shows what {@link StoredShard}s hold to whoever merges copies. */
final class ShardStoreRecords implements StoreRecords {

    private final PerMap<StoredMap> maps;

    ShardStoreRecords(PerMap<StoredMap> maps) {
        this.maps = maps;
    }

    @Override
    public boolean isWritable(ShardedMap map) {
        return maps.of(map).stores().isWritable();
    }

    @Override
    public @Nullable Unstored unstored(Shard shard, Bytes key) {
        PendingWrite write = StoredShard.pendingWrite(shard, key);
        return write == null ? null : new Unstored(write.row().value(), write.version());
    }

    @Override
    public Set<Bytes> unstoredKeys(Shard shard) {
        PendingWrites pending = StoredShard.pendingOf(shard);
        return pending == null ? Set.of() : pending.keys();
    }

    @Override
    public boolean isAffectedBy(@Nullable Shard shard, MapChange change) {
        if (!(change instanceof MapChange.Written written)) {
            return change instanceof StoreChange;
        }
        StoredShard state = shard == null ? null : StoredShard.of(shard);
        return written.reachesStore() || (state != null && state.intends(written.key()));
    }

    @Override
    public long unstoredBytes(Shard shard) {
        PendingWrites pending = StoredShard.pendingOf(shard);
        return pending == null ? 0 : pending.bytes();
    }

    @Override
    public List<MapChange> unstoredEntries(Shard shard) {
        ShardedMap map = shard.map();
        MapDefinition settings = map.definition().settings();
        List<MapChange> entries = new ArrayList<>();
        for (Bytes key : unstoredKeys(shard)) {
            PendingWrite write = Objects.requireNonNull(StoredShard.pendingWrite(shard, key));
            Bytes value = write.row().value();
            if (value == null) {
                continue;
            }
            long now = map.clock().now();
            Entry entry = shard.entries().get(key);
            if (entry == null || Shard.sequenceOf(entry) != write.version()) {
                // The row's expiry is all that is left of the entry's lifetimes.
                long expiresAt = write.row().expiresAt();
                long left = expiresAt == Row.NEVER
                        ? 0
                        : Math.max(1, expiresAt - map.clock().wallTime());
                long age = Math.max(0, settings.timeToLive() - left);
                entry = left > 0 && left <= settings.timeToLive()
                        ? map.imageOf(value, null, Lifetime.UNCHANGED)
                                .after(age)
                                .toEntry(key, write.version(), now)
                        : map.imageOf(
                                        value,
                                        null,
                                        new Lifetime(
                                                left == 0 && settings.timeToLive() == 0 ? Lifetime.DEFAULT : left,
                                                Lifetime.DEFAULT))
                                .toEntry(key, write.version(), now);
            }
            entries.add(new MapChange.Written(map.id(), key, WireEntry.of(entry, now)));
        }
        return entries;
    }

    @Override
    public boolean hasChangedRow(Shard shard, Bytes key) {
        Disputes disputes = StoredShard.disputesOf(shard);
        return disputes != null && disputes.rowOf(key) != null;
    }

    @Override
    public List<Bytes> deletedRows(Shard shard) {
        Disputes disputes = StoredShard.disputesOf(shard);
        return disputes == null
                ? List.of()
                : disputes.changedRows().stream()
                        .filter(row -> row.value() == null)
                        .map(Row::key)
                        .toList();
    }

    @Override
    public MapCommand.Keyed load(ShardedMap map, Bytes key) {
        return new StoreCommand.Load(map.id(), key, false, false);
    }

    @Override
    public void rewrite(ShardOwner owner, Invocation invocation, Bytes key) {
        StoreCommands.rewrite(owner, invocation, key);
    }
}
