package io.mapgrid.store;

import java.util.Properties;

/** Makes a store for each map that a configuration covers, which suits a wildcard. */
@FunctionalInterface
public interface MapStoreFactory<K, V> {

    /**
     * Returns a {@link MapLoader} or a {@link MapStore}. Each member calls this once for a map, when it first needs the
     * store.
     *
     * @param properties the map's {@code map-store.properties}
     */
    MapLoader<K, V> newMapStore(String mapName, Properties properties);
}
