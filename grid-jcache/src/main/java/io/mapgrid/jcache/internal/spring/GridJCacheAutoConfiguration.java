package io.mapgrid.jcache.internal.spring;

import io.mapgrid.Grid;
import io.mapgrid.jcache.GridCachingProvider;
import java.util.Properties;
import javax.cache.CacheManager;
import javax.cache.Caching;
import org.springframework.beans.factory.config.ConfigurableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;

/**
 * Has the provider use the application's member, and offers its manager as a bean. That comes after Boot has chosen a
 * cache manager for Spring, since such a bean would sway the choice.
 */
@AutoConfiguration(afterName = {GridJCacheAutoConfiguration.GRID, CacheChoice.BOOT_CACHE})
@ConditionalOnBean(Grid.class)
public final class GridJCacheAutoConfiguration {

    static final String GRID = "io.mapgrid.spring.GridAutoConfiguration";

    GridJCacheAutoConfiguration() {}

    @Bean
    static ApplicationGridRegistrar gridJCacheRegistrar() {
        return new ApplicationGridRegistrar();
    }

    @Bean
    @ConditionalOnMissingBean
    CacheManager gridJCacheManager(Grid grid, ConfigurableBeanFactory beans) {
        Properties properties = new Properties();
        properties.put(GridCachingProvider.GRID, grid);
        ClassLoader loader = beans.getBeanClassLoader();
        return Caching.getCachingProvider(GridCachingProvider.class.getName(), loader)
                .getCacheManager(null, loader, properties);
    }
}
