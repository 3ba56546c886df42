package io.mapgrid.store;

import io.mapgrid.Grid;
import java.util.Properties;

/** Lets a {@link MapLoader} acquire and release what it needs. Each member calls both methods once for each map. */
public interface MapLoaderLifecycleSupport {

    /**
     * Called before any other method of the loader.
     *
     * @param properties the map's {@code map-store.properties}
     */
    void init(Grid grid, Properties properties, String mapName);

    /** Called when the member stops, after its last write. */
    void destroy();
}
