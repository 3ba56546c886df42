package io.mapgrid.internal.names;

import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapStoreFactory;
import java.util.Properties;

/**
 * A store factory that the configuration made around a store that the user gave or named.
 *
 * @param source the store, or its class
 */
public record WrappingFactory<K, V>(Object source, MapStoreFactory<K, V> factory) implements MapStoreFactory<K, V> {

    @Override
    public MapLoader<K, V> newMapStore(String mapName, Properties properties) {
        return factory.newMapStore(mapName, properties);
    }
}
