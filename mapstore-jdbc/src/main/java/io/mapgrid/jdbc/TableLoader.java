package io.mapgrid.jdbc;

import io.mapgrid.Grid;
import io.mapgrid.jdbc.Clause.Parameter;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** The reading half of the store, and all of a read-only one. */
sealed class TableLoader<V> implements JdbcMapStore<Object, V> permits TableLoader.Expiring, TableStore {

    /** The engine tells from a store's interfaces whether its values carry their expiry. */
    static final class Expiring extends TableLoader<MetadataAwareValue<Object>> implements EntryLoader<Object, Object> {
        Expiring(Database database, RowMapping mapping) {
            super(database, mapping);
        }
    }

    final Database database;
    final RowMapping mapping;
    private final String select;
    private final String reading;

    TableLoader(Database database, RowMapping mapping) {
        this.database = database;
        this.mapping = mapping;
        this.select = mapping.select();
        this.reading = "Reading table " + mapping.table().name();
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
        return database.call(reading, connection -> {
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
                + mapping.table().sql();
        return () -> new Cursor<>(database, reading, keys, isEntry(), mapping::readKey);
    }

    /** A row is an entry if it has a whole key and has not expired. */
    private Clause isEntry() {
        List<Clause> clauses = new ArrayList<>();
        for (Column column : mapping.key().columns()) {
            if (column.nullable()) {
                clauses.add(Clause.of(column.sql() + " IS NOT NULL"));
            }
        }
        Binding expiry = mapping.expiry();
        if (expiry != null) {
            String column = expiry.column().sql();
            Object now = Objects.requireNonNull(RowMapping.toExpiryColumn(expiry, System.currentTimeMillis()));
            clauses.add(Clause.of("(" + column + " IS NULL OR " + column + " > ?)", Parameter.of(expiry, now)));
        }
        return Clause.all(clauses);
    }

    @Override
    public String toString() {
        return "JdbcMapStore[" + mapping.table().name() + "]";
    }
}
