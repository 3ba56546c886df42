package io.mapgrid.internal.member;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.refresh.RowSource;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.store.Row;
import io.mapgrid.internal.store.StoredMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** A map's store, as refreshing sees it. */
record StoreRows(ShardedMap map, StoredMap store) implements RowSource {

    @Override
    public boolean mayLagBehind(Shard shard, Bytes key) {
        return store.mayLagBehind(shard, key);
    }

    @Override
    public void read(List<Bytes> keys, Consumer<Map<Bytes, Found>> found, Consumer<Throwable> failed) {
        store.readRows(
                keys,
                rows -> found.accept(rows.values().stream().collect(Collectors.toMap(Row::key, this::found))),
                failed);
    }

    private Found found(Row row) {
        return new Found(
                row.value(),
                row.expiresAt() == Row.NEVER
                        ? null
                        : row.expiresAt() - map.clock().wallTime());
    }

    @Override
    public MapCommand.Keyed reloadOf(Bytes key) {
        return store.reloadOf(key);
    }
}
