package io.mapgrid.jdbc;

import io.mapgrid.Grid;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.store.MapStore;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** The reading half of the store, and all of a read-only one. */
sealed class TableLoader<V> extends TableQueries
        implements MapLoader<Object, V>, MapLoaderLifecycleSupport, IdentifiedStore
        permits TableLoader.Expiring, TableStore {

    /** The engine tells from a store's interfaces whether its values carry their expiry. */
    static final class Expiring extends TableLoader<MetadataAwareValue<Object>> implements EntryLoader<Object, Object> {
        Expiring(Database database, RowMapping mapping, Class<?> valueType) {
            super(database, mapping, valueType);
        }
    }

    private final Class<?> valueType;
    private final String select;
    private final String reading;

    TableLoader(Database database, RowMapping mapping, Class<?> valueType) {
        super(database, mapping);
        this.valueType = valueType;
        this.select = mapping.select();
        this.reading = "Reading table " + mapping.table().name();
    }

    /** Leaves out the mapping, since two versions of a class write to the same rows. */
    @Override
    public String storeId() {
        return (this instanceof MapStore ? "table " : "read-only table ")
                + mapping.table().sql() + " at " + mapping.table().database();
    }

    @Override
    public Class<?> valueType() {
        return valueType;
    }

    @Override
    public void init(Grid grid, Properties properties, String mapName) {
        database.retain();
    }

    @Override
    public void destroy() {
        database.release();
    }

    @Override
    public @Nullable V load(Object key) {
        return loadAll(List.of(key)).get(key);
    }

    @Override
    @SuppressWarnings("unchecked") // The builder chose V by the same expiry column that the mapping goes by.
    public Map<Object, V> loadAll(Collection<Object> keys) {
        Map<Object, V> found = new HashMap<>();
        if (keys.isEmpty()) {
            return found;
        }
        Map<List<Object>, Object> wanted = new HashMap<>();
        keys.forEach(key -> wanted.put(mapping.identity(key), key));
        List<Clause> chunks = KeyClauses.chunks(mapping, keys);
        return database.read(reading, connection -> {
            for (Clause chunk : chunks) {
                try (PreparedStatement statement = database.prepare(connection, select + " WHERE " + chunk.sql())) {
                    chunk.bind(statement);
                    try (ResultSet row = statement.executeQuery()) {
                        while (row.next()) {
                            Object key = wanted.get(mapping.identity(mapping.readKey(row)));
                            V value = key == null ? null : (V) mapping.readValue(row);
                            if (value != null) {
                                found.put(key, value);
                            }
                        }
                    }
                }
            }
            return found;
        });
    }

    @Override
    public Iterable<Object> loadAllKeys() {
        String keys = "SELECT " + Column.sqlList(mapping.key().columns()) + " FROM "
                + mapping.table().sql() + " WHERE ";
        return () -> new Cursor<>(database, reading, mapping.isEntry().within(keys, ""), mapping::readKey);
    }

    @Override
    public String toString() {
        return "JdbcMapStore[" + mapping.table().name() + "]";
    }
}
