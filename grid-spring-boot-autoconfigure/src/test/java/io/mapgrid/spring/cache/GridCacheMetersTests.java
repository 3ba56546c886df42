package io.mapgrid.spring.cache;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.cache.MapCache;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinderCompatibilityKit;
import org.junit.jupiter.api.AfterEach;

class GridCacheMetersTests extends CacheMeterBinderCompatibilityKit<MapCache> {

    private final Grid grid = Grid.start(GridConfig.defaults());

    @AfterEach
    void close() {
        grid.close();
    }

    @Override
    public MapCache createCache() {
        return new MapCache("mycache", GridSpi.of(grid), true);
    }

    @Override
    public CacheMeterBinder<MapCache> binder() {
        return new GridCacheMeters(cache, Tags.empty());
    }

    @Override
    public void put(String key, String value) {
        cache.put(key, value);
    }

    @Override
    public String get(String key) {
        return cache.get(key, String.class);
    }
}
