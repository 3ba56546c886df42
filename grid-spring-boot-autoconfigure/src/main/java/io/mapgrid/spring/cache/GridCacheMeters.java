package io.mapgrid.spring.cache;

import io.mapgrid.spring.internal.cache.CacheCounters;
import io.mapgrid.spring.internal.cache.MapCache;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToLongFunction;

/** The standard meters of one cache. Size and evictions are this member's share, so they add up over the members. */
final class GridCacheMeters extends CacheMeterBinder<MapCache> {

    GridCacheMeters(MapCache cache, Iterable<Tag> tags) {
        super(cache, cache.getName(), tags);
    }

    @Override
    protected Long size() {
        return read(MapCache::ownedEntries);
    }

    @Override
    protected long hitCount() {
        return read(cache -> cache.counters().hits());
    }

    @Override
    protected Long missCount() {
        return read(cache -> cache.counters().misses());
    }

    @Override
    protected Long evictionCount() {
        return read(MapCache::evictions);
    }

    @Override
    protected long putCount() {
        return read(cache -> cache.counters().puts());
    }

    @Override
    protected void bindImplementationSpecificMetrics(MeterRegistry registry) {
        MapCache cache = Objects.requireNonNull(getCache());
        FunctionCounter.builder("cache.removals", cache, read ->
                        (double) read.counters().removals())
                .description("Keys that callers evicted")
                .tags(getTagsWithCacheName())
                .register(registry);
        Map.<String, ToLongFunction<CacheCounters>>of(
                        "success", CacheCounters::refreshes, "failure", CacheCounters::failedRefreshes)
                .forEach((result, count) -> FunctionCounter.builder(
                                "cache.refreshes", cache, read -> (double) count.applyAsLong(read.counters()))
                        .description("Entries past refresh-after for which a caller ran the method again")
                        .tags(getTagsWithCacheName())
                        .tag("result", result)
                        .register(registry));
        FunctionCounter.builder("cache.unreadable", cache, read ->
                        (double) read.counters().unreadable())
                .description("Entries that could not be decoded and were taken for misses")
                .tags(getTagsWithCacheName())
                .register(registry);
    }

    private long read(ToLongFunction<MapCache> figure) {
        MapCache cache = getCache();
        return cache == null ? 0 : figure.applyAsLong(cache);
    }
}
