package io.mapgrid.jdbc;

import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.EntryStore;
import io.mapgrid.store.ValidatingStore;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.DuplicateKeyException;

/**
 * Adds writing to the loader. A batch is one transaction, so when it fails nothing is removed from the argument and
 * nothing has been written.
 */
sealed class TableStore<V> extends TableLoader<V> implements JdbcMapStore<Object, V>, ValidatingStore<Object, V>
        permits TableStore.Expiring {

    /** The engine tells from a store's interfaces whether to pass the expiry of each value. */
    static final class Expiring extends TableStore<MetadataAwareValue<Object>> implements EntryStore<Object, Object> {
        Expiring(Database database, RowMapping mapping, Class<?> valueType) {
            super(database, mapping, valueType);
        }
    }

    private final Upserts upserts;
    private final String writing;
    private final String deleting;

    /** Null unless the database may take two keys for one, in which case each write looks at the keys that it hit. */
    private final @Nullable String selectKeys;

    TableStore(Database database, RowMapping mapping, Class<?> valueType) {
        super(database, mapping, valueType);
        this.upserts = new Upserts(database, mapping);
        this.writing = "Writing to table " + mapping.table().name();
        this.deleting = "Deleting from table " + mapping.table().name();
        List<Column> key = mapping.key().columns();
        this.selectKeys = key.stream().anyMatch(column -> column.is(Column.Trait.INEXACT_EQUALITY))
                ? "SELECT " + Column.selectList(key) + " FROM "
                        + mapping.table().sql()
                : null;
    }

    @Override
    public void validate(Object key, V value) {
        try {
            mapping.toRow(key, value);
        } catch (UnfitValueException e) {
            limits.inBackground();
            // Members that lack this module can decode only the JDK's class.
            throw new IllegalArgumentException(e.getMessage(), e.getCause());
        }
    }

    @Override
    public void store(Object key, V value) {
        storeAll(Map.of(key, value));
    }

    @Override
    public void storeAll(Map<Object, V> entries) {
        List<@Nullable Object[]> rows = new ArrayList<>(entries.size());
        try {
            entries.forEach((key, value) -> rows.add(limits.retrying(() -> mapping.toRow(key, value))));
        } catch (UnfitValueException e) {
            throw new DataIntegrityViolationException(e.getMessage(), e.getCause());
        }
        database.write(writing, session -> {
            upserts.write(session, rows);
            if (selectKeys != null) {
                requireOwnRows(session.connection(), selectKeys, entries.keySet());
            }
        });
    }

    private void requireOwnRows(Connection connection, String query, Set<Object> keys) throws SQLException {
        Set<List<Object>> found = identities(
                connection, query, keys.stream().map(mapping::toKeyRow).toList());
        if (!keys.stream().map(mapping::identity).allMatch(found::contains)) {
            throw new DuplicateKeyException(writing + ": the database spells a key otherwise in "
                    + mapping.key().columns() + ", or does not tell it from the key of another row");
        }
    }

    private Set<List<Object>> identities(Connection connection, String query, List<Object[]> keyRows)
            throws SQLException {
        Set<List<Object>> found = new HashSet<>();
        forEachRow(connection, query, keyRows, (identity, row) -> found.add(identity));
        return found;
    }

    @Override
    public void delete(Object key) {
        deleteAll(List.of(key));
    }

    @Override
    public void deleteAll(Collection<Object> keys) {
        List<Clause> chunks = KeyClauses.chunks(mapping, ownRows(keys));
        if (chunks.isEmpty()) {
            return;
        }
        database.write(deleting, session -> {
            for (Clause chunk : chunks) {
                String sql = "DELETE FROM " + mapping.table().sql() + " WHERE " + chunk.sql();
                try (PreparedStatement statement = database.prepare(session.connection(), sql)) {
                    chunk.bind(statement);
                    statement.executeUpdate();
                }
            }
        });
    }

    /** Leaves out the keys by which the database would find another key's row. */
    private List<Object[]> ownRows(Collection<Object> keys) {
        Map<List<Object>, Object[]> byIdentity = new LinkedHashMap<>();
        List<Object[]> rows = possibleRows(keys, (key, row) -> byIdentity.put(mapping.identity(key), row));
        String query = selectKeys;
        if (query != null && !rows.isEmpty()) {
            byIdentity.keySet().retainAll(database.read(deleting, connection -> identities(connection, query, rows)));
        }
        return List.copyOf(byIdentity.values());
    }
}
