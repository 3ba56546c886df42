package io.mapgrid.spring.cache;

import io.mapgrid.spring.internal.cache.GridCache;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import java.util.Objects;
import java.util.function.ToLongFunction;

/** The standard meters of one cache. Size and evictions are this member's share, so they add up over the members. */
final class GridCacheMeters extends CacheMeterBinder<GridCache> {

    GridCacheMeters(GridCache cache, Iterable<Tag> tags) {
        super(cache, cache.getName(), tags);
    }

    @Override
    protected Long size() {
        return read(GridCache::ownedEntries);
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
        return read(GridCache::evictions);
    }

    @Override
    protected long putCount() {
        return read(cache -> cache.counters().puts());
    }

    @Override
    protected void bindImplementationSpecificMetrics(MeterRegistry registry) {
        GridCache cache = Objects.requireNonNull(getCache());
        FunctionCounter.builder("cache.removals", cache, read ->
                        (double) read.counters().removals())
                .description("Keys that callers evicted")
                .tags(getTagsWithCacheName())
                .register(registry);
        FunctionCounter.builder("cache.unreadable", cache, read ->
                        (double) read.counters().unreadable())
                .description("Entries that could not be decoded and were taken for misses")
                .tags(getTagsWithCacheName())
                .register(registry);
    }

    private long read(ToLongFunction<GridCache> figure) {
        GridCache cache = getCache();
        return cache == null ? 0 : figure.applyAsLong(cache);
    }
}
