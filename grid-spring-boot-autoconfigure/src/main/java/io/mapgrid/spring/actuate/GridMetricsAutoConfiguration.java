package io.mapgrid.spring.actuate;

import io.mapgrid.Grid;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.internal.actuate.Distributions;
import io.mapgrid.spring.internal.actuate.GridMeters;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/** Publishes the {@code grid.*} meters. */
@AutoConfiguration(after = GridAutoConfiguration.class)
@ConditionalOnClass(MeterRegistry.class)
@ConditionalOnBean(Grid.class)
public final class GridMetricsAutoConfiguration {

    GridMetricsAutoConfiguration() {}

    @Bean
    MeterBinder gridMeterBinder(Grid grid, Environment environment) {
        // An application's test may have put a mock in the member's place.
        return GridSpi.supports(grid)
                ? new GridMeters(GridSpi.of(grid), new Distributions(environment))
                : registry -> {};
    }
}
