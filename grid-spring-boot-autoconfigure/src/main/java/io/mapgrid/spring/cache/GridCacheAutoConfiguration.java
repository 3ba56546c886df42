package io.mapgrid.spring.cache;

import io.mapgrid.Grid;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.internal.cache.AsyncResultAdvisor;
import io.mapgrid.spring.internal.cache.RefreshAdvisor;
import io.mapgrid.spring.internal.properties.GridProperties;
import io.mapgrid.spring.internal.properties.GridSettings;
import java.time.Duration;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizers;
import org.springframework.boot.cache.autoconfigure.CacheProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Role;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/**
 * Makes the grid the application's {@link CacheManager}, if caching is enabled, {@code spring.cache.type} is not set and
 * the application has no cache manager or resolver of its own.
 */
@AutoConfiguration(
        after = GridAutoConfiguration.class,
        beforeName = "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration")
@ConditionalOnClass(CacheAutoConfiguration.class)
@ConditionalOnBean({CacheAspectSupport.class, Grid.class})
@EnableConfigurationProperties(CacheProperties.class)
public final class GridCacheAutoConfiguration {

    private static final Logger log = LoggerFactory.getLogger(GridCacheAutoConfiguration.class);
    private static final String TRANSACTIONS = "org.springframework.transaction.support.TransactionSynchronization";

    GridCacheAutoConfiguration() {}

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static CacheAspectLink gridCacheAspectLink(ListableBeanFactory beans) {
        return new CacheAspectLink(beans);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    @ConditionalOnBean(name = "cacheOperationSource")
    static AsyncResultAdvisor gridAsyncResultAdvisor(
            @Qualifier("cacheOperationSource") CacheOperationSource operations, CacheAspectLink link) {
        return new AsyncResultAdvisor(operations, link::writesUnderWay);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    @ConditionalOnBean(name = "cacheOperationSource")
    static RefreshAdvisor gridRefreshAdvisor(@Qualifier("cacheOperationSource") CacheOperationSource operations) {
        return new RefreshAdvisor(operations);
    }

    @Bean
    @ConditionalOnMissingBean(value = CacheManager.class, name = "cacheResolver")
    @Conditional(OnNoCacheType.class)
    GridCacheManager cacheManager(
            ConfigurableApplicationContext context,
            Grid grid,
            CacheProperties cacheProperties,
            ObjectProvider<GridSettings> boundSettings,
            ObjectProvider<TimeToLiveFunction> timeToLive,
            ObjectProvider<CacheManagerCustomizer<?>> customizers) {
        GridSettings settings = boundSettings.getIfAvailable(() -> new GridSettings(context.getEnvironment()));
        GridProperties.Cache cache = Objects.requireNonNullElse(
                settings.properties().cache(), new GridProperties.Cache(null, null, null, null));
        boolean transactionAware = Objects.requireNonNullElse(cache.transactionAware(), false);
        if (transactionAware && !ClassUtils.isPresent(TRANSACTIONS, context.getClassLoader())) {
            throw settings.located(new GridConfigurationException(
                    "grid.cache.transaction-aware", "needs org.springframework:spring-tx on the class path"));
        }
        if (StringUtils.hasText(cacheProperties.getCaffeine().getSpec())) {
            log.warn("spring.cache.caffeine.spec has no effect on MapGrid's caches. Give each its limits under"
                    + " grid.maps.<name>, as time-to-live, max-idle and eviction");
        }
        GridCacheManager manager = new GridCacheManager(grid);
        manager.setCacheNames(cacheProperties.getCacheNames());
        manager.setAllowNullValues(Objects.requireNonNullElse(cache.allowNullValues(), true));
        manager.setTransactionAware(transactionAware);
        timeToLive.ifAvailable(manager::setTimeToLiveFunction);
        try {
            manager.setNullTimeToLive(Objects.requireNonNullElse(cache.nullTimeToLive(), Duration.ZERO));
            manager.setJitterPercentage(Objects.requireNonNullElse(cache.jitterPercentage(), 0));
        } catch (GridConfigurationException e) {
            throw settings.located(e);
        }
        return new CacheManagerCustomizers(customizers.orderedStream().toList()).customize(manager);
    }

    static final class OnNoCacheType extends SpringBootCondition {

        @Override
        public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
            String type = context.getEnvironment().getProperty("spring.cache.type", "");
            return type.isBlank()
                    ? ConditionOutcome.match("spring.cache.type is not set")
                    : ConditionOutcome.noMatch("spring.cache.type is " + type);
        }
    }
}
