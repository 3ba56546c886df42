package io.mapgrid.spring.actuate;

import io.mapgrid.Grid;
import io.mapgrid.internal.map.GridMember;
import io.mapgrid.spring.GridAutoConfiguration;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.cache.metrics.CacheMeterBinderProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Publishes the {@code grid.*} meters, and the standard {@code cache.*} meters for the grid's caches. */
@AutoConfiguration(
        after = GridAutoConfiguration.class,
        beforeName = "org.springframework.boot.cache.autoconfigure.metrics.CacheMetricsAutoConfiguration")
@ConditionalOnClass(MeterRegistry.class)
@ConditionalOnBean(Grid.class)
public final class GridMetricsAutoConfiguration {

    GridMetricsAutoConfiguration() {}

    @Bean
    MeterBinder gridMeterBinder(Grid grid) {
        // An application's test may have put a mock in the member's place.
        return grid instanceof GridMember member ? new GridMeters(member) : registry -> {};
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(CacheMeterBinderProvider.class)
    static class CacheMetersConfiguration {

        @Bean
        GridCacheMeterBinderProvider gridCacheMeterBinderProvider(ListableBeanFactory beans) {
            return new GridCacheMeterBinderProvider(beans);
        }
    }
}
