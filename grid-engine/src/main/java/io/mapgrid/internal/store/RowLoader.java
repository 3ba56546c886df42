package io.mapgrid.internal.store;

import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import io.mapgrid.internal.store.ShardLoads.Loading;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Makes one map's loads on workers, alone or in batches across its shards. */
final class RowLoader {

    private final ShardedMap map;
    private final Node node;
    private final MapStores stores;
    private final StoreExecutor executor;
    private final Coverage coverage;
    private final Batcher<Loading> batches;

    RowLoader(ShardedMap map, Node node, MapStores stores, StoreExecutor executor, Coverage coverage) {
        this.coverage = coverage;
        this.executor = executor;
        this.map = map;
        this.node = node;
        this.stores = stores;
        this.batches = new Batcher<>(node, executor, stores::loadBatchSize, this::fetchAll, this::fail);
    }

    /** Only queues, so it may be called under a partition's monitor. */
    void load(Loading loading) {
        if (loading.batched) {
            batches.add(loading);
        } else {
            executor.execute(() -> fetch(loading), refusal -> fail(loading, refusal));
        }
    }

    /** Runs the task once this thread has left all monitors and done what it already had to. */
    void afterwards(Runnable task) {
        node.afterwards(task);
    }

    private void fetch(Loading loading) {
        Optional<Row> row;
        try {
            row = UserCode.call(
                    map,
                    List.of(loading.key),
                    () -> Observers.causedBy(loading.trace, () -> Optional.ofNullable(stores.load(loading.key))));
        } catch (Throwable thrown) {
            fail(loading, thrown);
            node.flush();
            return;
        }
        land(loading, row.orElse(null));
        node.flush();
    }

    private void land(Loading loading, @Nullable Row row) {
        Row kept;
        try {
            kept = row == null ? null : intercepted(loading, row).compressedFor(map);
        } catch (Throwable thrown) {
            fail(loading, thrown);
            return;
        }
        loading.loads.land(loading, kept, null);
    }

    private Row intercepted(Loading loading, Row row) throws Exception {
        Bytes value = row.value();
        if (value == null || !loading.intercepted) {
            return row;
        }
        return UserCode.call(
                map,
                List.of(loading.key),
                () -> new Row(
                        row.key(), map.hooks().writeFilter().beforeLoad(loading.replaced, value), row.expiresAt()));
    }

    private void fail(Loading loading, Throwable thrown) {
        loading.loads.land(loading, null, Result.failure(node.codec().encodeFailure(thrown)));
    }

    private void fetchAll(List<Loading> batch) {
        List<Bytes> keys = batch.stream().map(loading -> loading.key).toList();
        Map<Bytes, Row> rows;
        try {
            rows = UserCode.call(map, keys, () -> Observers.causedBy(batch.get(0).trace, () -> stores.loadAll(keys)));
        } catch (Throwable thrown) {
            Result failure = Result.failure(node.codec().encodeFailure(thrown));
            batch.forEach(loading -> loading.loads.land(loading, null, failure));
            return;
        }
        for (Loading loading : batch) {
            Row row = rows.get(loading.key);
            if (row != null && row.value() == null) {
                loading.unreadable = true;
                coverage.dropped();
                fetch(loading);
            } else {
                land(loading, row);
            }
        }
    }
}
