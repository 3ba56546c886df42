package io.mapgrid.jdbc;

import io.mapgrid.jdbc.internal.JdbcUrls;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a table's columns and keys from the database's catalogue. */
final class TableInspector {

    private static final Pattern QUOTED_LABEL = Pattern.compile("'([^']*+(?:''[^']*+)*+)'");

    private record Location(
            @Nullable String catalog, @Nullable String schema, String name) {}

    private record Declaration(String typeName, boolean nullable, boolean defaulted, boolean computed) {}

    private final Connection connection;
    private final DatabaseMetaData metaData;
    private final Dialect dialect;
    private final String quote;

    TableInspector(Connection connection) throws SQLException {
        this.connection = connection;
        this.metaData = connection.getMetaData();
        this.dialect = Dialect.of(metaData);
        this.quote = metaData.getIdentifierQuoteString().strip();
    }

    Table inspect(String name) throws SQLException {
        Location location = locate(name);
        String qualifier = location.schema() != null ? location.schema() : location.catalog();
        String sql = (qualifier == null ? "" : quoted(qualifier) + ".") + quoted(location.name());
        Map<String, Column> columns = columns(location, sql);
        List<Column> primaryKey = primaryKey(location, columns);
        List<Set<Column>> uniqueKeys = uniqueIndexes(location, columns);
        if (!primaryKey.isEmpty()) {
            uniqueKeys.add(Set.copyOf(primaryKey));
        }
        boolean unicode =
                dialect != Dialect.POSTGRESQL || strings("SHOW server_encoding").contains("UTF8");
        String database = JdbcUrls.location(Objects.requireNonNullElse(metaData.getURL(), "its data source"));
        return new Table(name, sql, database, dialect, unicode, List.copyOf(columns.values()), primaryKey, uniqueKeys);
    }

    private Location locate(String name) throws SQLException {
        String catalog = connection.getCatalog();
        String schema = connection.getSchema();
        List<Location> candidates = new ArrayList<>();
        for (String spelling : List.of(name, name.toLowerCase(Locale.ROOT), name.toUpperCase(Locale.ROOT))) {
            candidates.add(new Location(catalog, schema, spelling));
            int dot = spelling.indexOf('.');
            if (dot > 0) {
                String qualifier = spelling.substring(0, dot);
                String table = spelling.substring(dot + 1);
                candidates.add(
                        dialect == Dialect.MYSQL && schema == null
                                ? new Location(qualifier, null, table)
                                : new Location(catalog, qualifier, table));
            }
        }
        for (Location candidate : candidates) {
            try (ResultSet tables = metaData.getTables(
                    candidate.catalog(), literally(candidate.schema()), literally(candidate.name()), null)) {
                if (tables.next()) {
                    return new Location(
                            tables.getString("TABLE_CAT"),
                            tables.getString("TABLE_SCHEM"),
                            tables.getString("TABLE_NAME"));
                }
            }
        }
        throw Settings.refusal(
                "table",
                "there is no table " + name + " (the connection's default schema is "
                        + (schema != null ? schema : catalog) + ")");
    }

    /** Types come from a result set, which sees through domains and MariaDB's JSON; the rest from the catalogue. */
    private Map<String, Column> columns(Location location, String table) throws SQLException {
        Map<String, Declaration> declarations = declarations(location);
        Map<String, Column> columns = new LinkedHashMap<>();
        try (Statement statement = connection.createStatement();
                ResultSet none = statement.executeQuery("SELECT * FROM " + table + " WHERE 1 = 0")) {
            ResultSetMetaData described = none.getMetaData();
            for (int i = 1; i <= described.getColumnCount(); i++) {
                String name = described.getColumnLabel(i);
                String typeName = described.getColumnTypeName(i);
                int jdbcType = described.getColumnType(i);
                Declaration declared = declarations.getOrDefault(name, new Declaration(typeName, true, false, false));
                List<String> labels = enumLabels(location, table, name, declared.typeName());
                SqlType type = labels.isEmpty() ? SqlType.of(dialect, jdbcType, typeName) : SqlType.ENUM;
                boolean folded = metaData.storesUpperCaseIdentifiers() && name.equals(name.toUpperCase(Locale.ROOT));
                columns.put(
                        name,
                        new Column(
                                name,
                                folded ? name.toLowerCase(Locale.ROOT) : name,
                                quoted(name),
                                type,
                                typeName.toLowerCase(Locale.ROOT),
                                jdbcType,
                                described.getPrecision(i),
                                declared.nullable(),
                                declared.defaulted(),
                                declared.computed(),
                                labels));
            }
        }
        return columns;
    }

    private Map<String, Declaration> declarations(Location location) throws SQLException {
        Map<String, Declaration> declarations = new HashMap<>();
        try (ResultSet row = metaData.getColumns(
                location.catalog(), literally(location.schema()), literally(location.name()), "%")) {
            boolean reportsGenerated = row.getMetaData().getColumnCount() >= 24;
            while (row.next()) {
                String name = row.getString("COLUMN_NAME");
                String typeName = row.getString("TYPE_NAME");
                boolean nullable = row.getInt("NULLABLE") != DatabaseMetaData.columnNoNulls;
                boolean hasDefault = row.getString("COLUMN_DEF") != null;
                boolean counted = "YES".equals(row.getString("IS_AUTOINCREMENT"));
                boolean computed = !counted && reportsGenerated && "YES".equals(row.getString("IS_GENERATEDCOLUMN"));
                declarations.put(name, new Declaration(typeName, nullable, hasDefault || counted, computed));
            }
        }
        return declarations;
    }

    private List<String> enumLabels(Location location, String table, String column, String declaredType)
            throws SQLException {
        if (dialect == Dialect.POSTGRESQL) {
            return strings(
                    "SELECT enumlabel FROM pg_attribute JOIN pg_enum ON enumtypid = atttypid"
                            + " WHERE attrelid = CAST(? AS regclass) AND attname = ? ORDER BY enumsortorder",
                    table,
                    column);
        }
        if (!declaredType.toUpperCase(Locale.ROOT).startsWith("ENUM")) {
            return List.of();
        }
        String definition = dialect != Dialect.MYSQL
                ? declaredType
                : String.join(
                        "",
                        strings(
                                "SELECT column_type FROM information_schema.columns"
                                        + " WHERE table_schema = ? AND table_name = ? AND column_name = ?",
                                location.schema() != null ? location.schema() : location.catalog(),
                                location.name(),
                                column));
        return QUOTED_LABEL
                .matcher(definition)
                .results()
                .map(label -> label.group(1).replace("''", "'"))
                .toList();
    }

    private List<Column> primaryKey(Location location, Map<String, Column> columns) throws SQLException {
        Map<Integer, Column> inOrder = new TreeMap<>();
        try (ResultSet row = metaData.getPrimaryKeys(location.catalog(), location.schema(), location.name())) {
            while (row.next()) {
                inOrder.put(row.getInt("KEY_SEQ"), Objects.requireNonNull(columns.get(row.getString("COLUMN_NAME"))));
            }
        }
        return List.copyOf(inOrder.values());
    }

    private List<Set<Column>> uniqueIndexes(Location location, Map<String, Column> columns) throws SQLException {
        Map<String, Set<Column>> indexes = new HashMap<>();
        Set<String> partial = new HashSet<>();
        try (ResultSet row =
                metaData.getIndexInfo(location.catalog(), location.schema(), location.name(), true, true)) {
            while (row.next()) {
                String index = row.getString("INDEX_NAME");
                Column column = columns.get(row.getString("COLUMN_NAME"));
                if (column == null || row.getString("FILTER_CONDITION") != null) {
                    partial.add(index);
                } else {
                    indexes.computeIfAbsent(index, name -> new HashSet<>()).add(column);
                }
            }
        }
        indexes.keySet().removeAll(partial);
        return new ArrayList<>(indexes.values());
    }

    private List<String> strings(String sql, @Nullable String... parameters) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int i = 0; i < parameters.length; i++) {
                statement.setString(i + 1, parameters[i]);
            }
            List<String> strings = new ArrayList<>();
            try (ResultSet row = statement.executeQuery()) {
                while (row.next()) {
                    strings.add(row.getString(1));
                }
            }
            return strings;
        }
    }

    private String quoted(String identifier) {
        return quote + identifier.replace(quote, quote + quote) + quote;
    }

    /** The catalogue takes patterns, in which an underscore would match any letter. */
    private @Nullable String literally(@Nullable String name) throws SQLException {
        if (name == null) {
            return null;
        }
        String escape = metaData.getSearchStringEscape();
        return name.replace(escape, escape + escape).replace("_", escape + "_").replace("%", escape + "%");
    }
}
