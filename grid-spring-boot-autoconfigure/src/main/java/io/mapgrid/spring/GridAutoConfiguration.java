package io.mapgrid.spring;

import io.mapgrid.Grid;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.internal.member.BeanInjector;
import io.mapgrid.spring.internal.member.DatabaseInitialization;
import io.mapgrid.spring.internal.member.GridLifecycle;
import io.mapgrid.spring.internal.member.Isolation;
import io.mapgrid.spring.internal.member.MemberConfigurer;
import io.mapgrid.spring.internal.member.SharedPoolWarning;
import io.mapgrid.spring.internal.member.StartupSummary;
import io.mapgrid.spring.internal.member.Stores;
import io.mapgrid.spring.internal.properties.GridSettings;
import io.mapgrid.spring.internal.transaction.GridTransactionAutoConfiguration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.boot.sql.init.dependency.DatabaseInitializationDependencyConfigurer;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Lazy;

/**
 * Starts a {@link Grid} from the {@code grid.*} keys, unless {@code grid.enabled} is false or the application has a
 * {@code Grid} bean of its own. A {@link GridConfig} bean takes the place of the keys.
 */
@AutoConfiguration
@Conditional(OnGridEnabledCondition.class)
@ConditionalOnMissingBean(Grid.class)
@Import(GridTransactionAutoConfiguration.class)
public final class GridAutoConfiguration {

    private static final Logger log = LoggerFactory.getLogger(GridAutoConfiguration.class);

    GridAutoConfiguration() {}

    @Bean
    GridSettings gridSettings(ConfigurableApplicationContext context) {
        Isolation isolation = Isolation.of(context);
        return new GridSettings(context.getEnvironment(), key -> isolation != null && isolation.ignores(key));
    }

    @Bean
    Stores gridStores(ConfigurableApplicationContext context, GridSettings settings) {
        return new Stores(context.getBeanFactory(), settings);
    }

    @Bean
    @ConditionalOnMissingBean(search = SearchStrategy.CURRENT)
    GridConfig gridConfig(
            ConfigurableApplicationContext context,
            GridSettings settings,
            Stores stores,
            ObjectProvider<GridConfigCustomizer> customizers) {
        try {
            GridConfig.Builder config = new MemberConfigurer(context, settings, stores).toBuilder();
            customizers.orderedStream().forEach(customizer -> customizer.customize(config));
            Isolation isolation = Isolation.of(context);
            return isolation != null ? isolation.build(config) : config.build();
        } catch (GridConfigurationException e) {
            throw settings.located(e);
        }
    }

    @Bean
    BeanInjector gridBeanInjector(ConfigurableApplicationContext context) {
        return new BeanInjector(context.getBeanFactory());
    }

    @Bean(GridLifecycle.GRID_BEAN)
    Grid grid(ConfigurableApplicationContext context, GridConfig config, GridSettings settings, BeanInjector injector) {
        try {
            Isolation isolation = Isolation.of(context);
            Grid grid = GridSpi.start(isolation != null ? isolation.applyTo(config) : config, injector::inject);
            log.info("{}", isolation != null ? isolation.summary() : StartupSummary.of(grid, config.cluster()));
            SharedPoolWarning.log(settings, config);
            return grid;
        } catch (GridConfigurationException e) {
            throw settings.located(e);
        }
    }

    @Bean
    GridLifecycle gridLifecycle(ConfigurableApplicationContext context, Grid grid, GridConfig config, Stores stores) {
        return new GridLifecycle(context, grid, config, stores);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(DependsOnDatabaseInitialization.class)
    @Import(DatabaseInitializationDependencyConfigurer.class)
    static class SchemaConfiguration {

        /** Asking for this bean runs Flyway, Liquibase and SQL scripts, if they have not run yet. */
        @Bean(DatabaseInitialization.MIGRATED_BEAN)
        @Lazy
        @DependsOnDatabaseInitialization
        DatabaseInitialization.Migrated gridSchemaMigrated() {
            return new DatabaseInitialization.Migrated();
        }
    }
}
