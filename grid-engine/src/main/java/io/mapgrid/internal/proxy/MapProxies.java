package io.mapgrid.internal.proxy;

import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.events.EventService;
import io.mapgrid.internal.events.MapEvents;
import io.mapgrid.internal.eviction.EvictionService;
import io.mapgrid.internal.expiry.MapExpiryService;
import io.mapgrid.internal.index.IndexService;
import io.mapgrid.internal.interceptor.InterceptorService;
import io.mapgrid.internal.interceptor.MapInterceptors;
import io.mapgrid.internal.journal.JournalService;
import io.mapgrid.internal.nearcache.MapNearCache;
import io.mapgrid.internal.nearcache.NearCacheService;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.querycache.MapQueryCaches;
import io.mapgrid.internal.querycache.QueryCacheSource;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.stats.MapCounters;
import io.mapgrid.internal.stats.StatsCollector;
import io.mapgrid.internal.store.StoreService;
import io.mapgrid.internal.store.StoredMap;
import io.mapgrid.spi.TransactionBinding;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes each map's {@link MapProxy} from the features' parts of that map, when this member first uses it. */
public final class MapProxies {

    /** One map's proxy, once there is one. */
    private static final class Holder implements MapPart {
        volatile @Nullable MapProxy<?, ?> proxy;

        @Override
        public void destroyed() {
            MapProxy<?, ?> made = proxy;
            if (made != null) {
                made.destroyed();
            }
        }
    }

    private final Node node;
    private final Lifecycle lifecycle;
    private final LimitsConfig limits;
    private final MapDirectory directory;
    private final PerMap<MapCalls> calls;
    private final RetriedCommands retried;
    private final StatsCollector stats;
    private final StoreService stores;
    private final EvictionService evictions;
    private final NearCacheService nearCaches;
    private final EventService events;
    private final IndexService indexes;
    private final JournalService journals;
    private final MapExpiryService expiries;
    private final InterceptorService interceptors;
    private final PerMap<Holder> holders;
    private volatile @Nullable TransactionBinding transactions;

    public MapProxies(
            Node node,
            Lifecycle lifecycle,
            LimitsConfig limits,
            MapDirectory directory,
            PerMap<MapCalls> calls,
            RetriedCommands retried,
            StatsCollector stats,
            StoreService stores,
            EvictionService evictions,
            NearCacheService nearCaches,
            EventService events,
            IndexService indexes,
            JournalService journals,
            MapExpiryService expiries,
            InterceptorService interceptors) {
        this.node = node;
        this.lifecycle = lifecycle;
        this.limits = limits;
        this.directory = directory;
        this.calls = calls;
        this.retried = retried;
        this.stats = stats;
        this.stores = stores;
        this.evictions = evictions;
        this.nearCaches = nearCaches;
        this.events = events;
        this.indexes = indexes;
        this.journals = journals;
        this.expiries = expiries;
        this.interceptors = interceptors;
        this.holders = directory.attach(map -> map.hooks().add(new Holder()));
    }

    @SuppressWarnings("unchecked") // The map's types are the user's word.
    public <K, V> MapProxy<K, V> of(ShardedMap map) {
        Holder holder = holders.of(map);
        MapProxy<?, ?> proxy = holder.proxy;
        if (proxy == null) {
            synchronized (holder) {
                proxy = holder.proxy;
                if (proxy == null) {
                    proxy = create(map);
                    holder.proxy = proxy;
                }
            }
        }
        return (MapProxy<K, V>) proxy;
    }

    private <K, V> MapProxy<K, V> create(ShardedMap map) {
        MapCalls mapCalls = calls.of(map);
        MapCounters counters = stats.countersOf(map);
        StoredMap store = stores.of(map);
        MapEvents mapEvents = events.of(map);
        MapInterceptors chain = interceptors.of(map);
        MapNearCache nearCache = nearCaches.of(map);
        KeyLocks locks = new KeyLocks(map, mapCalls, counters, retried);
        KeyReads<K, V> reads = new KeyReads<>(
                map,
                nearCache.<K, V>reads(mapCalls, counters.gets(), chain::afterRead),
                mapCalls,
                counters,
                chain,
                node);
        KeyWrites writes = new KeyWrites(map, locks, store, mapCalls, counters, node.codec());
        WholeMap<K, V> whole = new WholeMap<>(map, mapCalls, counters, store, mapEvents, nearCache, node, limits);
        Function<Calls.Admission, AsyncMap<K, V>> async = admission -> new AsyncMap<>(
                map, reads, writes, locks, admission, mapCalls, counters, store, mapEvents, chain, node, limits);
        MapQueries queries = new MapQueries(map, mapCalls, counters, store, indexes.dispatcher(), node, limits);
        QueryCacheSource source = new MapAsQueryCacheSource(mapEvents, queries, () -> {
            lifecycle.checkOpen();
            store.awaitEagerLoad();
            return of(map);
        });
        MapProxy<K, V> proxy = new MapProxy<>(
                map,
                mapCalls,
                locks,
                reads,
                writes,
                whole,
                async.apply(Calls.Admission.WAIT),
                async.apply(Calls.Admission.REFUSE),
                queries,
                new CompleteQueries(map, queries, store, stores, lifecycle),
                new MapQueryCaches(map, source, node, lifecycle, limits),
                indexes.of(map).indexes(),
                journals.readerOf(map),
                expiries.of(map),
                new AsyncLocks(map, locks, mapCalls, node),
                store,
                mapEvents,
                chain,
                evictions.runtimeLimits(),
                stats,
                directory,
                node.codec(),
                limits);
        if (!map.config().transactionAware()) {
            return proxy;
        }
        TransactionalKeys keys =
                new TransactionalKeys(map, mapCalls, locks, writes, store, node.codec(), limits.callTimeout());
        return new TransactionAwareMap<>(proxy, keys, () -> transactions);
    }

    public void bindTransactions(TransactionBinding binding) {
        transactions = binding;
    }
}
