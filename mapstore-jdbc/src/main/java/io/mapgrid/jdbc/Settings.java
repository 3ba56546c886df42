package io.mapgrid.jdbc;

import io.mapgrid.GridConfigurationException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the user said about the table and its mapping, not yet checked against the database. */
record Settings(
        String table,
        Class<?> type,
        @Nullable Class<?> keyType,
        List<String> keyColumns,
        Map<String, String> columns,
        Set<String> ignored,
        @Nullable String expiryColumn,
        boolean readOnly) {

    static String key(String name) {
        return "map-store.jdbc." + name;
    }

    static GridConfigurationException refusal(String name, String message) {
        return new GridConfigurationException(key(name), message);
    }

    static GridConfigurationException refusal(String name, String message, Throwable cause) {
        return new GridConfigurationException(key(name), message, cause);
    }
}
