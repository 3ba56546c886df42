package io.mapgrid.internal.querycache;

import io.mapgrid.config.LimitsConfig;
import io.mapgrid.config.QueryCacheConfig;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.Conditions;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.QueryCache;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One map's query caches on this member, by name. */
@SuppressWarnings("unchecked") // The map's types are the user's word.
public final class MapQueryCaches {

    private final ShardedMap map;
    private final QueryCacheSource source;
    private final Node node;
    private final Lifecycle lifecycle;
    private final LimitsConfig limits;
    private final Map<String, LocalQueryCache<?, ?>> byName = new ConcurrentHashMap<>();

    public MapQueryCaches(
            ShardedMap map, QueryCacheSource source, Node node, Lifecycle lifecycle, LimitsConfig limits) {
        this.source = source;
        this.node = node;
        this.lifecycle = lifecycle;
        this.limits = limits;

        this.map = map;
    }

    /** Null if there is none of that name, and none is configured. */
    public <K, V> @Nullable QueryCache<K, V> get(String name) {
        QueryCacheConfig config = map.config().queryCaches().get(name);
        return config == null
                ? (QueryCache<K, V>) byName.get(name)
                : get(name, null, (Predicate<K, V>) config.predicate(), config.includeValue());
    }

    public <K, V> QueryCache<K, V> get(
            String name, @Nullable MapListener listener, Predicate<K, V> predicate, boolean includeValue) {
        LocalQueryCache<?, ?> known = byName.get(name);
        return (QueryCache<K, V>) (known != null ? known : create(name, listener, predicate, includeValue));
    }

    /** Nobody is given a cache before it is filled. */
    private synchronized LocalQueryCache<?, ?> create(
            String name, @Nullable MapListener listener, Predicate<?, ?> predicate, boolean includeValue) {
        LocalQueryCache<?, ?> known = byName.get(name);
        if (known != null) {
            return known;
        }
        QueryCacheConfig config = map.config().queryCaches().get(name);
        Condition condition = map.extractors().resolve(predicate);
        Conditions.checkLimits(condition, limits);
        QueryCacheFeed feed = new QueryCacheFeed(map, name, condition, includeValue, source, node, lifecycle);
        LocalQueryCache<?, ?> cache = new LocalQueryCache<>(name, feed, this, source, node.codec(), limits);
        try {
            if (config != null) {
                config.indexes().forEach(cache::addIndex);
            }
            if (listener != null) {
                cache.addEntryListener(listener, includeValue);
            }
            feed.start(config == null || config.populate());
        } catch (RuntimeException e) {
            feed.stop();
            throw e;
        }
        byName.put(name, cache);
        return cache;
    }

    void forget(LocalQueryCache<?, ?> cache) {
        byName.remove(cache.getName(), cache);
    }

    /** Does not block. */
    public void destroyAll() {
        for (LocalQueryCache<?, ?> cache : byName.values()) {
            forget(cache);
            node.workers().execute(cache::destroy);
        }
    }
}
