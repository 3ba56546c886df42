package io.mapgrid.jdbc;

import io.mapgrid.Grid;
import io.mapgrid.spi.PartialLoad;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapLoaderLifecycleSupport;
import io.mapgrid.store.MapStore;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataRetrievalFailureException;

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

    @FunctionalInterface
    interface RowAction {
        /** @param identity the {@linkplain RowMapping#identity identity} of the row's own key */
        void accept(List<Object> identity, ResultSet row) throws SQLException;
    }

    @SuppressWarnings("serial") // It goes no further than the engine.
    private static final class Rows<V> extends HashMap<Object, V> implements PartialLoad<Object> {

        final Map<Object, RuntimeException> failures = new HashMap<>();

        @Override
        public Set<Object> failedKeys() {
            return failures.keySet();
        }
    }

    private static final Logger log = LoggerFactory.getLogger(TableLoader.class);

    private final Class<?> valueType;
    private final String select;
    private final String reading;
    final LimitRefresh limits;

    TableLoader(Database database, RowMapping mapping, Class<?> valueType) {
        super(database, mapping);
        this.valueType = valueType;
        this.limits = new LimitRefresh(database, mapping);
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
        Rows<V> rows = read(List.of(key));
        RuntimeException failure = rows.failures.get(key);
        if (failure != null) {
            throw failure;
        }
        return rows.get(key);
    }

    @Override
    public Map<Object, V> loadAll(Collection<Object> keys) {
        Rows<V> rows = read(keys);
        rows.failures.values().stream()
                .findFirst()
                .ifPresent(first -> log.warn(
                        "{}: {} of {} rows cannot be read. {}",
                        reading,
                        rows.failures.size(),
                        keys.size(),
                        first.getMessage()));
        return rows;
    }

    @SuppressWarnings("unchecked") // The builder chose V by the same expiry column that the mapping goes by.
    private Rows<V> read(Collection<Object> keys) {
        Rows<V> found = new Rows<>();
        Map<List<Object>, List<Object>> wanted = new HashMap<>();
        List<Object[]> keyRows = possibleRows(
                keys,
                (key, row) -> wanted.computeIfAbsent(mapping.identity(key), same -> new ArrayList<>(1))
                        .add(key));
        if (keyRows.isEmpty()) {
            return found;
        }
        return database.read(reading, connection -> {
            forEachRow(connection, select, keyRows, (identity, row) -> {
                for (Object key : wanted.getOrDefault(identity, List.of())) {
                    try {
                        V value = (V) mapping.readValue(row);
                        if (value != null) {
                            found.put(key, value);
                        }
                    } catch (DataRetrievalFailureException e) {
                        found.failures.put(key, e);
                    }
                }
            });
            return found;
        });
    }

    /** The columns of the keys that a row can have. The database would round any other, and find another key's row. */
    final List<Object[]> possibleRows(Collection<Object> keys, BiConsumer<Object, Object[]> each) {
        List<Object[]> rows = new ArrayList<>(keys.size());
        for (Object key : keys) {
            try {
                Object[] row = limits.retrying(() -> mapping.toKeyRow(key));
                rows.add(row);
                each.accept(key, row);
            } catch (UnfitValueException e) {
                log.debug("{}: a key counts as absent. {}", reading, e.getMessage());
            }
        }
        return rows;
    }

    /** Runs a query that starts with the key's columns, for the rows that the database finds by these keys. */
    final void forEachRow(Connection connection, String query, List<Object[]> keyRows, RowAction action)
            throws SQLException {
        for (Clause chunk : KeyClauses.chunks(mapping, keyRows)) {
            try (PreparedStatement statement = database.prepare(connection, query + " WHERE " + chunk.sql())) {
                chunk.bind(statement);
                try (ResultSet row = statement.executeQuery()) {
                    while (row.next()) {
                        action.accept(mapping.identity(mapping.readKey(row)), row);
                    }
                }
            }
        }
    }

    @Override
    public Iterable<Object> loadAllKeys() {
        return () -> new KeyPages(database, mapping, reading);
    }

    @Override
    public String toString() {
        return "JdbcMapStore[" + mapping.table().name() + "]";
    }
}
