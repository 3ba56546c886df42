package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Column.Trait;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a database says about a table. This class knows JDBC's metadata and standard SQL. A subclass asks the database's
 * own catalogue where its driver is silent or mistaken.
 */
class Catalog {

    record Location(@Nullable String catalog, @Nullable String schema, String name) {

        @Nullable
        String qualifier() {
            return schema != null ? schema : catalog;
        }
    }

    /** A row of a catalogue, by the lower-case names of its columns. */
    record Facts(Map<String, String> values) {

        static final Facts NONE = new Facts(Map.of());

        /** Empty for null. */
        String text(String name) {
            return values.getOrDefault(name, "");
        }

        /** Zero for null. */
        long number(String name) {
            return text(name).isEmpty() ? 0 : Long.parseLong(text(name));
        }

        boolean has(String name) {
            return values.containsKey(name);
        }

        boolean flag(String name) {
            return Set.of("1", "t", "true", "yes").contains(text(name).toLowerCase(Locale.ROOT));
        }
    }

    private static final Pattern QUOTED_LABEL = Pattern.compile("'([^']*+(?:''[^']*+)*+)'");

    final Connection connection;
    final DatabaseMetaData metaData;

    Catalog(Connection connection) throws SQLException {
        this.connection = connection;
        this.metaData = connection.getMetaData();
    }

    static Catalog of(Dialect dialect, Connection connection) throws SQLException {
        return switch (dialect) {
            case POSTGRESQL -> new PostgresCatalog(connection);
            case MYSQL -> new MySqlCatalog(connection);
            case H2 -> new H2Catalog(connection);
            case SQLITE -> new SqliteCatalog(connection);
            case SQL_SERVER -> new SqlServerCatalog(connection);
            case ORACLE -> new OracleCatalog(connection);
            case PORTABLE -> new Catalog(connection);
        };
    }

    /** The schemas in which a name without one is looked up after the connection's own. */
    List<String> searchPath() throws SQLException {
        return List.of();
    }

    /** What the catalogue has on each column, invisible ones too, for {@link #refine}. */
    Map<String, Facts> columns(Location table) throws SQLException {
        return byName(standardRows(
                        "SELECT column_name AS name, identity_generation FROM information_schema.columns"
                                + " WHERE table_schema = ? AND table_name = ?",
                        table)
                .orElse(List.of()));
    }

    /** Corrects what the driver reported, and adds the column's limits. */
    void refine(ColumnBuilder column, Facts facts) throws SQLException {
        column.set(Trait.IDENTITY_ALWAYS, facts.text("identity_generation").equals("ALWAYS"));
        distrustUnlessExactNumber(column);
        int precision = column.precision;
        switch (column.type) {
            case TEXT, PADDED_TEXT -> column.limit(TextLimits.characters(precision > 0 ? precision : Long.MAX_VALUE));
            case BINARY -> column.limit(TextLimits.bytes(precision > 0 ? precision : Long.MAX_VALUE));
            case INTEGER -> integerLimit(column);
            case DECIMAL -> {
                // With no scale, it may be a floating decimal.
                if (precision > 0 && column.scale > 0) {
                    column.decimal(precision, column.scale);
                }
            }
            case TIME, TIMESTAMP, ZONED_TIMESTAMP -> {
                if (column.scale > 0) {
                    column.rounding(TimeLimits.fraction(column.scale));
                }
            }
            default -> {}
        }
    }

    /** Whether a trigger may change a row before its constraints are checked. True if the database does not say. */
    boolean hasTriggers(Location table) throws SQLException {
        return standardRows(
                        "SELECT 1 AS found FROM information_schema.triggers WHERE event_object_schema = ?"
                                + " AND event_object_table = ? AND action_timing <> 'AFTER'",
                        table)
                .map(triggers -> !triggers.isEmpty())
                .orElse(true);
    }

    List<String> primaryKey(Location table) throws SQLException {
        Map<Integer, String> inOrder = new TreeMap<>();
        try (ResultSet row = metaData.getPrimaryKeys(table.catalog(), table.schema(), table.name())) {
            while (row.next()) {
                String name = row.getString("COLUMN_NAME");
                inOrder.put(row.getInt("KEY_SEQ"), name);
            }
        }
        return List.copyOf(inOrder.values());
    }

    /** The columns of each unique index that covers all rows. An expression has a name that no column has. */
    Collection<List<String>> uniqueIndexes(Location table) throws SQLException {
        Map<String, List<String>> indexes = new LinkedHashMap<>();
        try (ResultSet row = metaData.getIndexInfo(table.catalog(), table.schema(), table.name(), true, true)) {
            while (row.next()) {
                String index = row.getString("INDEX_NAME");
                String column = row.getString("COLUMN_NAME");
                boolean whole = column != null && row.getString("FILTER_CONDITION") == null;
                indexes.computeIfAbsent(index, name -> new ArrayList<>()).add(whole ? column : "");
            }
        }
        return indexes.values();
    }

    /** The unique keys on which the dialect's upsert cannot be used. */
    Collection<List<String>> keysWithoutUpsert(Location table) throws SQLException {
        return List.of();
    }

    /** False if the database keeps text in an encoding with other characters or another order. */
    boolean isUnicode() {
        return true;
    }

    /** The most bytes that one statement can have. */
    long largestStatement() {
        return Long.MAX_VALUE;
    }

    static void distrustUnlessExactNumber(ColumnBuilder column) {
        column.set(Trait.INEXACT_EQUALITY, column.type != SqlType.INTEGER);
        column.set(Trait.UNORDERED, column.type != SqlType.INTEGER && column.type != SqlType.DECIMAL);
    }

    static void integerLimit(ColumnBuilder column) {
        switch (column.jdbcType) {
            case Types.TINYINT -> column.limit(NumberLimits.bits(Byte.SIZE, column.signed));
            case Types.SMALLINT -> column.limit(NumberLimits.bits(Short.SIZE, column.signed));
            case Types.INTEGER -> column.limit(NumberLimits.bits(Integer.SIZE, column.signed));
            default -> {}
        }
    }

    /** The values in a definition such as {@code enum('a', 'b')}. */
    static List<String> labels(String definition) {
        return QUOTED_LABEL
                .matcher(definition)
                .results()
                .map(label -> label.group(1).replace("''", "'"))
                .toList();
    }

    static Map<String, Facts> byName(List<Facts> rows) {
        Map<String, Facts> byName = new LinkedHashMap<>();
        rows.forEach(row -> byName.put(row.text("name"), row));
        return byName;
    }

    /** Gathers rows of {@code index_name} and {@code name}. */
    static Collection<List<String>> byIndex(List<Facts> rows) {
        Map<String, List<String>> indexes = new LinkedHashMap<>();
        for (Facts row : rows) {
            indexes.computeIfAbsent(row.text("index_name"), name -> new ArrayList<>())
                    .add(row.text("name"));
        }
        return indexes.values();
    }

    /** Runs a query whose parameters are the table's schema and name. */
    final List<Facts> rows(String sql, Location table) throws SQLException {
        return rows(sql, table.qualifier(), table.name());
    }

    final List<Facts> rows(String sql, @Nullable String... parameters) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int i = 0; i < parameters.length; i++) {
                statement.setString(i + 1, parameters[i]);
            }
            List<Facts> rows = new ArrayList<>();
            try (ResultSet row = statement.executeQuery()) {
                ResultSetMetaData described = row.getMetaData();
                while (row.next()) {
                    Map<String, String> values = new HashMap<>();
                    for (int i = 1; i <= described.getColumnCount(); i++) {
                        String value = row.getString(i);
                        if (value != null) {
                            values.put(described.getColumnLabel(i).toLowerCase(Locale.ROOT), value);
                        }
                    }
                    rows.add(new Facts(values));
                }
            }
            return rows;
        }
    }

    /** Not every database has the standard's information schema, and some end a transaction at its first error. */
    private Optional<List<Facts>> standardRows(String sql, Location table) throws SQLException {
        try {
            return Optional.of(rows(sql, table));
        } catch (SQLException e) {
            connection.rollback();
            return Optional.empty();
        }
    }
}
