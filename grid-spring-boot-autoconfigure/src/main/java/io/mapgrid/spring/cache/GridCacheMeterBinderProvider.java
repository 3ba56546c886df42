package io.mapgrid.spring.cache;

import io.mapgrid.spring.internal.cache.MapCache;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.cache.metrics.CacheMeterBinderProvider;
import org.springframework.boot.cache.metrics.CacheMetricsRegistrar;
import org.springframework.util.StringUtils;

/** Gives Boot the meters of a grid cache, and has it bind the caches that are first used after start-up as well. */
final class GridCacheMeterBinderProvider implements CacheMeterBinderProvider<MapCache>, SmartInitializingSingleton {

    private record Binding(MeterRegistry registry, MapCache cache, Tags tags) {}

    private static final String SUFFIX = "cacheManager";

    private final ListableBeanFactory beans;
    private final Set<Binding> bound = ConcurrentHashMap.newKeySet();

    GridCacheMeterBinderProvider(ListableBeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public MeterBinder getMeterBinder(MapCache cache, Iterable<Tag> tags) {
        return registry -> {
            // A cache that exists at start-up comes by both ways, and Micrometer warns of a meter registered twice.
            if (bound.add(new Binding(registry, cache, Tags.of(tags)))) {
                new GridCacheMeters(cache, tags).bindTo(registry);
            }
        };
    }

    @Override
    public void afterSingletonsInstantiated() {
        beans.getBeanProvider(CacheMetricsRegistrar.class)
                .ifUnique(registrar -> beans.getBeansOfType(GridCacheManager.class)
                        .forEach((name, caches) ->
                                caches.observeCaches(cache -> registrar.bindCacheToRegistry(cache, tagOf(name)))));
    }

    /** The tag that Boot gives to the caches that it binds itself. */
    private static Tag tagOf(String bean) {
        boolean shortened = bean.length() > SUFFIX.length() && StringUtils.endsWithIgnoreCase(bean, SUFFIX);
        return Tag.of("cache.manager", shortened ? bean.substring(0, bean.length() - SUFFIX.length()) : bean);
    }
}
