package io.mapgrid.internal.querycache;

import io.mapgrid.GridMap;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.QueryRequest;
import io.mapgrid.internal.query.QueryResponse;
import io.mapgrid.internal.shard.ObservedChange;
import io.mapgrid.query.Predicate;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** All that a query cache needs of its map. */
public interface QueryCacheSource {

    /** Gets every change of the map, on a listener thread. It may block and call the grid. */
    interface Follower {
        void changed(ObservedChange change);

        /** Some changes before this call did not arrive. */
        void missed();
    }

    /** The queue of one of the cache's own listeners. */
    interface ListenerQueue {
        void offer(EntryEventType type, Bytes key, @Nullable Bytes old, @Nullable Bytes value, UUID caller);

        void close();
    }

    /** Returns once every member sends its changes. */
    UUID follow(Follower follower);

    void unfollow(UUID id);

    ListenerQueue queueFor(MapListener listener, @Nullable Predicate<?, ?> predicate, boolean withValues);

    /** Passes on all that match, in one go or else a partition at a time. */
    void read(
            Condition condition,
            int[] partitions,
            QueryRequest.Want want,
            boolean lenient,
            Consumer<List<QueryResponse>> action);

    /** For the values that the cache does not hold. */
    <K, V> GridMap<K, V> map();
}
