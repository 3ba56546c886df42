package io.mapgrid.spring.actuate;

import io.mapgrid.Grid;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.internal.actuate.GridHealthIndicator;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;

/** Adds the {@code grid} health indicator, unless {@code management.health.grid.enabled} is false. */
@AutoConfiguration(after = GridAutoConfiguration.class)
@ConditionalOnClass(ConditionalOnEnabledHealthIndicator.class)
@ConditionalOnBean(Grid.class)
public final class GridHealthContributorAutoConfiguration {

    GridHealthContributorAutoConfiguration() {}

    @Bean
    @ConditionalOnEnabledHealthIndicator("grid")
    @ConditionalOnMissingBean(name = {"gridHealthIndicator", "gridHealthContributor"})
    HealthIndicator gridHealthIndicator(Grid grid) {
        return GridSpi.supports(grid)
                ? new GridHealthIndicator(GridSpi.of(grid))
                : () -> Health.unknown().build();
    }
}
