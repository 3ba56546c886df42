package io.mapgrid.config;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.internal.names.WrappingFactory;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapStoreFactory;
import java.lang.reflect.Constructor;
import java.util.Objects;

/** Turns the other ways to name a store into a factory. */
final class StoreFactories {

    private StoreFactories() {}

    static <K, V> MapStoreFactory<K, V> of(MapLoader<K, V> store) {
        return new WrappingFactory<>(store, (mapName, properties) -> store);
    }

    /** Checks the class now, and makes an instance only when the store is needed. */
    @SuppressWarnings("unchecked") // A map's types are not known until it is used.
    static MapStoreFactory<Object, Object> of(String className, ClassLoader classLoader, String setting) {
        Constructor<?> constructor = constructorOf(className, classLoader, setting);
        return new WrappingFactory<>(constructor.getDeclaringClass(), (mapName, properties) -> {
            Object made;
            try {
                made = constructor.newInstance();
            } catch (ReflectiveOperationException e) {
                Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
                throw new GridConfigurationException(
                        setting, setting + " is " + className + ", which could not be made: " + cause, cause);
            }
            return made instanceof MapStoreFactory<?, ?> factory
                    ? (MapLoader<Object, Object>) factory.newMapStore(mapName, properties)
                    : (MapLoader<Object, Object>) made;
        });
    }

    private static Constructor<?> constructorOf(String className, ClassLoader classLoader, String setting) {
        try {
            Class<?> type = Class.forName(className, false, classLoader);
            if (!MapLoader.class.isAssignableFrom(type) && !MapStoreFactory.class.isAssignableFrom(type)) {
                throw Checks.refusal(
                        setting, "is " + className + ", which is no MapLoader, MapStore or MapStoreFactory");
            }
            Constructor<?> constructor = type.getDeclaredConstructor();
            constructor.trySetAccessible();
            return constructor;
        } catch (ClassNotFoundException | LinkageError e) {
            throw new GridConfigurationException(
                    setting, setting + " is " + className + ", which is not on the class path", e);
        } catch (NoSuchMethodException e) {
            throw new GridConfigurationException(
                    setting, setting + " is " + className + ", which has no constructor without arguments", e);
        }
    }
}
