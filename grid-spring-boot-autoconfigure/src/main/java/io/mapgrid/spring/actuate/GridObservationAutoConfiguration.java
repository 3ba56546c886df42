package io.mapgrid.spring.actuate;

import io.mapgrid.Grid;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.internal.actuate.MicrometerCallObserver;
import io.micrometer.observation.ObservationRegistry;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.context.annotation.Bean;

/** Observes the member's calls to other members and to stores, if {@code grid.observations.enabled} is true. */
@AutoConfiguration(after = GridAutoConfiguration.class)
@ConditionalOnBooleanProperty("grid.observations.enabled")
@ConditionalOnBean(Grid.class)
public final class GridObservationAutoConfiguration {

    private static final Logger log = LoggerFactory.getLogger(GridObservationAutoConfiguration.class);

    GridObservationAutoConfiguration() {}

    @Bean
    SmartInitializingSingleton gridObservations(Grid grid, ObjectProvider<ObservationRegistry> registries) {
        return () -> {
            ObservationRegistry registry = registries.getIfAvailable();
            if (registry == null) {
                log.warn(
                        "grid.observations.enabled has no effect without an ObservationRegistry bean. Add spring-boot-starter-actuator");
            } else if (GridSpi.supports(grid)) {
                GridSpi.of(grid).observeCalls(new MicrometerCallObserver(registry));
            }
        };
    }
}
