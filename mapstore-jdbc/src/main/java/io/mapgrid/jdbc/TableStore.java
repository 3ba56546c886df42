package io.mapgrid.jdbc;

import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.EntryStore;
import java.sql.PreparedStatement;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Adds writing to the loader. A batch is one transaction, so when it fails nothing is removed from the argument and
 * nothing has been written.
 */
sealed class TableStore<V> extends TableLoader<V> implements JdbcMapStore<Object, V> permits TableStore.Expiring {

    /** The engine tells from a store's interfaces whether to pass the expiry of each value. */
    static final class Expiring extends TableStore<MetadataAwareValue<Object>> implements EntryStore<Object, Object> {
        Expiring(Database database, RowMapping mapping, Class<?> valueType) {
            super(database, mapping, valueType);
        }
    }

    private final Upserts upserts;
    private final String writing;
    private final String deleting;

    TableStore(Database database, RowMapping mapping, Class<?> valueType) {
        super(database, mapping, valueType);
        this.upserts = new Upserts(database, mapping);
        this.writing = "Writing to table " + mapping.table().name();
        this.deleting = "Deleting from table " + mapping.table().name();
    }

    @Override
    public void store(Object key, V value) {
        storeAll(Map.of(key, value));
    }

    @Override
    public void storeAll(Map<Object, V> entries) {
        List<@Nullable Object[]> rows = new ArrayList<>(entries.size());
        entries.forEach((key, value) -> rows.add(mapping.toRow(key, value)));
        database.write(writing, connection -> upserts.write(connection, rows));
    }

    @Override
    public void delete(Object key) {
        deleteAll(List.of(key));
    }

    @Override
    public void deleteAll(Collection<Object> keys) {
        List<Clause> chunks = KeyClauses.chunks(mapping, keys);
        database.write(deleting, connection -> {
            for (Clause chunk : chunks) {
                String sql = "DELETE FROM " + mapping.table().sql() + " WHERE " + chunk.sql();
                try (PreparedStatement statement = database.prepare(connection, sql)) {
                    chunk.bind(statement);
                    statement.executeUpdate();
                }
            }
        });
    }
}
