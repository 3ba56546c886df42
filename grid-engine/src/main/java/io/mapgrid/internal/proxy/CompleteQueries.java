package io.mapgrid.internal.proxy;

import io.mapgrid.QueryException;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.MatchCollector;
import io.mapgrid.internal.query.QueryRequest;
import io.mapgrid.internal.query.QueryRequest.Want;
import io.mapgrid.internal.query.QueryRequest.Window;
import io.mapgrid.internal.query.QueryResponse;
import io.mapgrid.internal.query.StoreQueries;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.store.StoreService;
import io.mapgrid.internal.store.StoredMap;
import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Queries over all of a map's data, for repositories: in memory while that has every row, and else in the store. */
@SuppressWarnings("unchecked") // The map's types are the user's word.
final class CompleteQueries {

    private final ShardedMap map;
    private final MapQueries queries;
    private final StoredMap store;
    private final StoreService stores;
    private final Lifecycle lifecycle;

    CompleteQueries(ShardedMap map, MapQueries queries, StoredMap store, StoreService stores, Lifecycle lifecycle) {
        this.map = map;
        this.queries = queries;
        this.store = store;
        this.stores = stores;
        this.lifecycle = lifecycle;
    }

    <K, V> List<Map.Entry<K, V>> select(Query query) {
        Condition condition = map.extractors().resolve(query.predicate());
        long offset = query.offset();
        long end = offset + Math.min(query.limit(), Long.MAX_VALUE - offset);
        Window window = new Window(query.order(), null, null, null, end);
        QueryRequest request = queries.windowed(condition, window);
        List<QueryResponse> found = askIfComplete(request);
        if (found != null) {
            return queries.merge(request, window, found, offset).stream()
                    .map(entry -> (Map.Entry<K, V>) MatchCollector.detached(entry))
                    .toList();
        }
        int limit = (int) Math.min(query.limit(), request.most() + 1);
        Queryable<K, V> flushed = flushedStore();
        List<Map.Entry<K, V>> rows = queries.newWork().run(() -> flushed.select(query.window(offset, limit)));
        if (rows.size() > request.most()) {
            throw request.tooMany();
        }
        return rows;
    }

    long count(Predicate<?, ?> predicate) {
        Condition condition = map.extractors().resolve(predicate);
        List<QueryResponse> found =
                askIfComplete(QueryRequest.of(Want.COUNT, queries.encode(condition), null, 0, null));
        if (found != null) {
            return QueryResponse.count(found);
        }
        Queryable<?, ?> flushed = flushedStore();
        return queries.newWork().run(() -> flushed.count(condition));
    }

    /** The owners' response, or null if the map may lack rows of its store. */
    private @Nullable List<QueryResponse> askIfComplete(QueryRequest request) {
        if (map.hasStore() && store.coverage().doubt() != null) {
            return null;
        }
        List<QueryResponse> found;
        long loss;
        // A partition that is lost meanwhile is read while it is still empty.
        do {
            loss = stores.lastLoss();
            store.awaitLoaded();
            if (store.coverage().lacksRows()) {
                return null;
            }
            found = queries.ask(IntStream.range(0, map.partitions().length).toArray(), request);
        } while (map.hasStore() && stores.hasLostSince(loss));
        return store.coverage().lacksRows() || found.stream().anyMatch(QueryResponse::lacksRows) ? null : found;
    }

    private <K, V> Queryable<K, V> flushedStore() {
        lifecycle.checkOpen();
        Object own = store.ownStore();
        if (own == null) {
            throw new QueryException("Map '" + map
                    + "' may hold only some rows of its store, and this member cannot ask that store: it has no grid.maps."
                    + map + ".map-store");
        }

        Queryable<K, V> queryable = StoreQueries.of(own, queries.resultLimit(), map.extractors());
        if (queryable == null) {
            throw new QueryException("Map '" + map + "' may hold only some rows of its store, as "
                    + Objects.requireNonNullElse(
                            store.coverage().doubt(),
                            "loadAllKeys returned null or entries have left memory since the last loadAll")
                    + ", and " + own.getClass().getName() + " cannot answer queries. Use map-store.jdbc,"
                    + " map-store.mongo or a QueryableStore of your own, or keep every row in the map");
        }
        store.flush();
        return queryable;
    }
}
