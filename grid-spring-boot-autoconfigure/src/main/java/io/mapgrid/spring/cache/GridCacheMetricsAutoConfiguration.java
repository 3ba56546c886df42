package io.mapgrid.spring.cache;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.cache.metrics.CacheMeterBinderProvider;
import org.springframework.context.annotation.Bean;

/** Publishes the standard {@code cache.*} meters for the caches of every {@link GridCacheManager} bean. */
@AutoConfiguration(
        after = GridAutoConfiguration.class,
        beforeName = "org.springframework.boot.cache.autoconfigure.metrics.CacheMetricsAutoConfiguration")
@ConditionalOnClass({MeterRegistry.class, CacheMeterBinderProvider.class})
@ConditionalOnBean(Grid.class)
public final class GridCacheMetricsAutoConfiguration {

    GridCacheMetricsAutoConfiguration() {}

    @Bean
    GridCacheMeterBinderProvider gridCacheMeterBinderProvider(ListableBeanFactory beans) {
        return new GridCacheMeterBinderProvider(beans);
    }
}
