package io.mapgrid.store;

import io.mapgrid.Grid;
import java.util.Properties;

/** Lets a {@link MapLoader} acquire and release what it needs. Each member calls the two methods in turn, for each map. */
public interface MapLoaderLifecycleSupport {

    /**
     * Called before any other method of the loader.
     *
     * @param properties the map's {@code map-store.properties}
     */
    void init(Grid grid, Properties properties, String mapName);

    /**
     * Called when the member stops or the map is destroyed, after the last write. If a destroyed map is used again,
     * {@link #init} is called again. An object that another map of the member still uses is destroyed only at the stop.
     */
    void destroy();
}
