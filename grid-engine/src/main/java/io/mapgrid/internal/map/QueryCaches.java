package io.mapgrid.internal.map;

import io.mapgrid.config.QueryCacheConfig;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.query.Conditions;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.QueryCache;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One map's query caches on this member, by name. */
@SuppressWarnings("unchecked") // The map's types are the user's word.
final class QueryCaches {

    private final MapContext map;
    private final Map<String, CacheFront<?, ?>> byName = new ConcurrentHashMap<>();

    QueryCaches(MapContext map) {
        this.map = map;
    }

    /** Null if there is none of that name, and none is configured. */
    <K, V> @Nullable QueryCache<K, V> get(String name) {
        QueryCacheConfig config = map.config().queryCaches().get(name);
        return config == null
                ? (QueryCache<K, V>) byName.get(name)
                : get(name, null, (Predicate<K, V>) config.predicate(), config.includeValue());
    }

    <K, V> QueryCache<K, V> get(
            String name, @Nullable MapListener listener, Predicate<K, V> predicate, boolean includeValue) {
        CacheFront<?, ?> known = byName.get(name);
        return (QueryCache<K, V>) (known != null ? known : create(name, listener, predicate, includeValue));
    }

    /** Nobody is given a cache before it is filled. */
    private synchronized CacheFront<?, ?> create(
            String name, @Nullable MapListener listener, Predicate<?, ?> predicate, boolean includeValue) {
        CacheFront<?, ?> known = byName.get(name);
        if (known != null) {
            return known;
        }
        QueryCacheConfig config = map.config().queryCaches().get(name);
        CacheFeed feed = new CacheFeed(map, name, Conditions.of(predicate), includeValue);
        CacheFront<?, ?> cache = new CacheFront<>(map, name, feed);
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

    void forget(CacheFront<?, ?> cache) {
        byName.remove(cache.getName(), cache);
    }

    /** Does not block. */
    void destroyAll() {
        for (CacheFront<?, ?> cache : byName.values()) {
            forget(cache);
            map.node().workers().execute(cache::destroy);
        }
    }
}
