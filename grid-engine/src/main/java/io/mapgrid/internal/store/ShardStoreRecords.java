package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.StoreRecords;
import java.util.List;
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
