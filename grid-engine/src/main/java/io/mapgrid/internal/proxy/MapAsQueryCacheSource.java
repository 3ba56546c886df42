package io.mapgrid.internal.proxy;

import io.mapgrid.GridMap;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.events.ChangeNotice;
import io.mapgrid.internal.events.Mailbox;
import io.mapgrid.internal.events.MapEvents;
import io.mapgrid.internal.events.Recipient;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.QueryRequest;
import io.mapgrid.internal.query.QueryResponse;
import io.mapgrid.internal.querycache.QueryCacheSource;
import io.mapgrid.internal.shard.ObservedChange;
import io.mapgrid.query.Predicate;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Feeds a map's query caches from its events and its queries. */
final class MapAsQueryCacheSource implements QueryCacheSource {

    private final MapEvents events;
    private final MapQueries queries;
    private final Supplier<GridMap<?, ?>> map;

    MapAsQueryCacheSource(MapEvents events, MapQueries queries, Supplier<GridMap<?, ?>> map) {
        this.events = events;
        this.queries = queries;
        this.map = map;
    }

    @Override
    public UUID follow(QueryCacheSource.Follower follower) {
        return Futures.join(events.follow(new Recipient<>() {
            @Override
            public boolean accept(ChangeNotice notice) {
                // Each shard tells of its own part of a clear.
                if (!notice.isOfWholeMap()) {
                    follower.changed(new ObservedChange(
                            notice.partition(),
                            notice.sequence(),
                            notice.type(),
                            notice.key(),
                            notice.oldValue(),
                            notice.value(),
                            notice.mergingValue(),
                            notice.caller()));
                }
                return true;
            }

            @Override
            public void missed() {
                follower.missed();
            }
        }));
    }

    @Override
    public void unfollow(UUID id) {
        events.unfollow(id);
    }

    @Override
    public ListenerQueue queueFor(MapListener listener, @Nullable Predicate<?, ?> predicate, boolean withValues) {
        Mailbox<ChangeNotice> mailbox = events.mailbox(events.listening(listener, predicate, withValues));
        return new ListenerQueue() {
            @Override
            public void offer(EntryEventType type, Bytes key, @Nullable Bytes old, @Nullable Bytes value, UUID caller) {
                long weight =
                        (long) key.length() + (old == null ? 0 : old.length()) + (value == null ? 0 : value.length());
                mailbox.offer(new ChangeNotice(0, 0, 0, type, key, old, value, null, caller, 0), weight);
            }

            @Override
            public void close() {
                mailbox.close();
            }
        };
    }

    @Override
    public void read(
            Condition condition,
            int[] partitions,
            QueryRequest.Want want,
            boolean lenient,
            Consumer<List<QueryResponse>> action) {
        queries.askWithoutLimit(condition, partitions, want, lenient, action);
    }

    @Override
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    public <K, V> GridMap<K, V> map() {
        return (GridMap<K, V>) map.get();
    }
}
