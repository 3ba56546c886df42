package io.mapgrid.spring.internal.member;

import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.spring.internal.properties.GridSettings;
import io.mapgrid.spring.internal.properties.StoreProperties;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Spring keeps a transaction's connection until the deferred writes are made, and a write-through needs another. */
public final class SharedPoolWarning {

    private static final Logger log = LoggerFactory.getLogger(SharedPoolWarning.class);

    private SharedPoolWarning() {}

    /** Names each transaction-aware map that writes through on the application's own pool. */
    public static void log(GridSettings settings, GridConfig config) {
        settings.maps().forEach((name, properties) -> {
            StoreProperties.Jdbc jdbc =
                    properties.mapStore() == null ? null : properties.mapStore().jdbc();
            MapConfig map = config.map(name);
            MapStoreConfig store = map.mapStore();
            if (map.transactionAware()
                    && store != null
                    && store.writeDelay().isZero()
                    && jdbc != null
                    && jdbc.url() == null
                    && jdbc.dataSource() == null
                    && !Objects.equals(jdbc.readOnly(), true)) {
                log.warn(
                        "{} is transaction-aware and writes through on the application's DataSource. If committing"
                                + " transactions hold all its connections, their writes to the map fail after the commit."
                                + " Give the store a pool of its own with map-store.jdbc.url or data-source, or set"
                                + " map-store.write-delay",
                        GridSettings.keyOf(name));
            }
        });
    }
}
