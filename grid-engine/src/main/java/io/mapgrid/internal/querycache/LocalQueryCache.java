package io.mapgrid.internal.querycache;

import static java.util.Objects.requireNonNull;

import io.mapgrid.config.LimitsConfig;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.query.AttributeAggregator;
import io.mapgrid.internal.query.AttributeProjection;
import io.mapgrid.internal.query.CachedEntries;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.Conditions;
import io.mapgrid.internal.query.MatchCollector;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.Projection;
import io.mapgrid.query.QueryCache;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A query cache as its user sees it. Every read decodes afresh, so no caller can change what another gets. */
@SuppressWarnings("unchecked") // The map's types are the user's word.
final class LocalQueryCache<K, V> implements QueryCache<K, V> {

    private final MapQueryCaches caches;
    private final QueryCacheSource source;
    private final Codec codec;
    private final LimitsConfig limits;
    private final String name;
    private final QueryCacheFeed feed;
    private final CachedEntries entries;

    LocalQueryCache(
            String name,
            QueryCacheFeed feed,
            MapQueryCaches caches,
            QueryCacheSource source,
            Codec codec,
            LimitsConfig limits) {
        this.caches = caches;
        this.source = source;
        this.codec = codec;
        this.limits = limits;

        this.name = name;
        this.feed = feed;
        this.entries = feed.entries();
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public @Nullable V get(Object key) {
        Bytes value = entries.get(codec.encodeKey(key));
        if (value == null) {
            return null;
        }
        return feed.includesValues()
                ? codec.decodeValue(value)
                : source.<K, V>map().get(key);
    }

    @Override
    public Map<K, V> getAll(Set<K> keys) {
        Set<K> held = keys.stream().filter(this::containsKey).collect(Collectors.toSet());
        if (!feed.includesValues()) {
            return source.<K, V>map().getAll(held);
        }
        Map<K, V> found = new HashMap<>();
        held.forEach(key -> found.compute(key, (same, none) -> get(key)));
        return Collections.unmodifiableMap(found);
    }

    @Override
    public boolean containsKey(Object key) {
        return entries.get(codec.encodeKey(key)) != null;
    }

    @Override
    public boolean containsValue(Object value) {
        requireNonNull(value, "value");
        return find(Predicates.alwaysTrue()).anyMatch(entry -> Objects.deepEquals(value, entry.getValue()));
    }

    @Override
    public boolean isEmpty() {
        return size() == 0;
    }

    @Override
    public int size() {
        return entries.size();
    }

    @Override
    public Set<K> keySet() {
        return keySet(Predicates.alwaysTrue());
    }

    @Override
    public Set<K> keySet(Predicate<K, V> predicate) {
        Stream<? extends Map.Entry<?, ?>> found =
                feed.extractors().filter(predicate).readsValues()
                        ? find(predicate)
                        : entries.find(checked(predicate)).stream();
        return found.map(entry -> (K) entry.getKey()).collect(Collectors.toUnmodifiableSet());
    }

    @Override
    public Set<Map.Entry<K, V>> entrySet() {
        return entrySet(Predicates.alwaysTrue());
    }

    @Override
    public Set<Map.Entry<K, V>> entrySet(Predicate<K, V> predicate) {
        return find(predicate).collect(Collectors.toUnmodifiableSet());
    }

    @Override
    public Collection<V> values() {
        return values(Predicates.alwaysTrue());
    }

    @Override
    public Collection<V> values(Predicate<K, V> predicate) {
        return find(predicate).map(Map.Entry::getValue).toList();
    }

    @Override
    public <R> @Nullable R aggregate(Aggregator<? super Map.Entry<K, V>, R> aggregator, Predicate<K, V> predicate) {
        Bytes function = codec.encodeFunction(aggregator);
        Aggregator<? super Map.Entry<K, V>, R> part = codec.decodeFunction(function);
        Aggregator<?, R> total = codec.decodeFunction(function);
        if ((Object) part instanceof AttributeAggregator builtIn) {
            builtIn.resolve(feed.extractors());
        }
        find(predicate).forEach(part::accumulate);
        part.onAccumulationFinished();
        total.combine(part);
        total.onCombinationFinished();
        return total.aggregate();
    }

    @Override
    public <R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> projection, Predicate<K, V> predicate) {
        Projection<? super Map.Entry<K, V>, R> resolved = AttributeProjection.resolve(projection, feed.extractors());
        return find(predicate).<R>map(resolved::transform).toList();
    }

    @Override
    public UUID addEntryListener(MapListener listener, boolean includeValue) {
        return feed.addListener(requireNonNull(listener, "listener"), null, null, includeValue);
    }

    @Override
    public UUID addEntryListener(MapListener listener, K key, boolean includeValue) {
        return feed.addListener(requireNonNull(listener, "listener"), null, codec.encodeKey(key), includeValue);
    }

    @Override
    public UUID addEntryListener(MapListener listener, Predicate<K, V> predicate, boolean includeValue) {
        return feed.addListener(requireNonNull(listener, "listener"), checked(predicate), null, includeValue);
    }

    @Override
    public UUID addEntryListener(MapListener listener, Predicate<K, V> predicate, K key, boolean includeValue) {
        return feed.addListener(
                requireNonNull(listener, "listener"), checked(predicate), codec.encodeKey(key), includeValue);
    }

    @Override
    public boolean removeEntryListener(UUID id) {
        return feed.removeListener(id);
    }

    @Override
    public void addIndex(IndexConfig config) {
        if (!feed.includesValues()) {
            throw new IllegalStateException("Query cache '" + name
                    + "' holds no values (include-value), so it cannot have the index " + config);
        }
        entries.addIndex(config);
    }

    @Override
    public boolean tryRecover() {
        return feed.recover();
    }

    @Override
    public void destroy() {
        caches.forget(this);
        feed.stop();
    }

    private Stream<Map.Entry<K, V>> find(Predicate<K, V> predicate) {
        Condition condition = checked(predicate);
        if (feed.includesValues()) {
            return entries.find(condition).stream().map(entry -> (Map.Entry<K, V>) MatchCollector.detached(entry));
        }
        return source.<K, V>map().entrySet(Predicates.and(feed.condition(), condition)).stream()
                .filter(entry -> containsKey(entry.getKey()));
    }

    private Condition checked(Predicate<K, V> predicate) {
        Condition condition = feed.extractors().resolve(predicate);
        Conditions.checkLimits(condition, limits);
        return condition;
    }
}
