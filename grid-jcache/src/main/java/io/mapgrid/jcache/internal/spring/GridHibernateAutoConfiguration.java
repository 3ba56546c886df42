package io.mapgrid.jcache.internal.spring;

import io.mapgrid.Grid;
import io.mapgrid.jcache.GridCachingProvider;
import io.mapgrid.jcache.internal.hibernate.Participants;
import io.mapgrid.spi.GridSpi;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.hibernate.autoconfigure.HibernatePropertiesCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/** Gives Hibernate the application's member when {@code hibernate.cache.region.factory_class} is {@code mapgrid}. */
@AutoConfiguration
@ConditionalOnClass(HibernatePropertiesCustomizer.class)
public final class GridHibernateAutoConfiguration {

    private static final Logger log = LoggerFactory.getLogger(GridHibernateAutoConfiguration.class);
    private static final String FACTORY = "hibernate.cache.region.factory_class";
    private static final String SECOND_LEVEL_CACHE = "hibernate.cache.use_second_level_cache";
    private static final String QUERY_CACHE = "hibernate.cache.use_query_cache";
    private static final String FACTORY_CLASS = "io.mapgrid.jcache.hibernate.GridRegionFactory";

    GridHibernateAutoConfiguration() {}

    @Bean
    HibernatePropertiesCustomizer gridSecondLevelCache(ObjectProvider<Grid> grids) {
        return settings -> {
            if (!namesTheGrid(settings.get(FACTORY))) {
                return;
            }
            Grid grid = grids.getIfAvailable();
            if (grid == null || !GridSpi.supports(grid)) {
                log.info("Hibernate's second-level cache is off, since this application runs no member of a grid");
                settings.put(SECOND_LEVEL_CACHE, "false");
                settings.put(QUERY_CACHE, "false");
                return;
            }
            settings.put(FACTORY, FACTORY_CLASS);
            settings.put(GridCachingProvider.GRID, grid);
            settings.putIfAbsent(QUERY_CACHE, settings.getOrDefault(SECOND_LEVEL_CACHE, "true"));
        };
    }

    @Bean
    static BeanPostProcessor gridSecondLevelCacheAnnouncer(Environment environment) {
        return new Announcer(environment);
    }

    private static boolean namesTheGrid(@Nullable Object factory) {
        return factory instanceof String name
                && (name.strip().equalsIgnoreCase("mapgrid") || name.strip().equals(FACTORY_CLASS));
    }

    /** Speaks as soon as the member has joined, or the others would do without the cache until Hibernate has started. */
    private record Announcer(Environment environment) implements BeanPostProcessor {

        @Override
        public Object postProcessAfterInitialization(Object bean, String name) {
            if (bean instanceof Grid grid
                    && GridSpi.supports(grid)
                    && namesTheGrid(environment.getProperty("spring.jpa.properties." + FACTORY))
                    && environment.getProperty("spring.jpa.properties." + SECOND_LEVEL_CACHE, Boolean.class, true)) {
                Participants.announceStart(grid);
            }
            return bean;
        }
    }
}
