package io.mapgrid.mongo;

import io.mapgrid.GridConfigurationException;

/** Names the store's settings in errors. */
final class Settings {

    private Settings() {}

    static String key(String name) {
        return "map-store.mongo." + name;
    }

    static GridConfigurationException refusal(String name, String message) {
        return new GridConfigurationException(key(name), message);
    }

    static GridConfigurationException refusal(String name, String message, Throwable cause) {
        return new GridConfigurationException(key(name), message, cause);
    }
}
