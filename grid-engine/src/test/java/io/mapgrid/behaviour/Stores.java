package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Fixtures.newName;

import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapStoreFactory;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;

/** A factory that gives each map the store that a test registered for it, so that tests with stores share a cluster. */
final class Stores implements MapStoreFactory<Object, Object> {

    private final Map<String, MapLoader<?, ?>> byMap = new ConcurrentHashMap<>();

    /** Returns the name of a new map that has this store. */
    String register(String prefix, MapLoader<?, ?> store) {
        String name = newName(prefix);
        byMap.put(name, store);
        return name;
    }

    @Override
    @SuppressWarnings("unchecked")
    public MapLoader<Object, Object> newMapStore(String mapName, Properties properties) {
        return (MapLoader<Object, Object>) byMap.get(mapName);
    }
}
