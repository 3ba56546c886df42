package io.mapgrid.spring;

import io.mapgrid.config.GridConfig;

/** A bean that changes the member's configuration. Customizers run in their order, after the {@code grid.*} keys. */
@FunctionalInterface
public interface GridConfigCustomizer {

    /** Changes the configuration before it is checked and sealed. */
    void customize(GridConfig.Builder config);
}
