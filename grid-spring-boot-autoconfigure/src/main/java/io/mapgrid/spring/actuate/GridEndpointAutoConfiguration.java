package io.mapgrid.spring.actuate;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.internal.actuate.GridDashboardEndpoint;
import io.mapgrid.spring.internal.actuate.GridEndpoint;
import io.mapgrid.spring.internal.actuate.GridEndpointWebExtension;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.actuate.endpoint.web.PathMappedEndpoints;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;

/** Adds the {@code grid} and {@code griddashboard} endpoints, each where it is exposed and access to it is permitted. */
@AutoConfiguration(after = GridAutoConfiguration.class)
@ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
@ConditionalOnBean(Grid.class)
public final class GridEndpointAutoConfiguration {

    GridEndpointAutoConfiguration() {}

    @Bean
    @ConditionalOnAvailableEndpoint
    GridEndpoint gridEndpoint(Grid grid) {
        return new GridEndpoint(grid);
    }

    @Bean
    @ConditionalOnBean(GridEndpoint.class)
    @ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
    GridEndpointWebExtension gridEndpointWebExtension(GridEndpoint endpoint) {
        return new GridEndpointWebExtension(endpoint);
    }

    @Bean
    @ConditionalOnWebApplication
    @ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
    GridDashboardEndpoint gridDashboardEndpoint(ObjectProvider<PathMappedEndpoints> endpoints) {
        return new GridDashboardEndpoint(endpoints);
    }
}
