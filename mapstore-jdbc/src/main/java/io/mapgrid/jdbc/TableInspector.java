package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;

import io.mapgrid.jdbc.Catalog.Facts;
import io.mapgrid.jdbc.Catalog.Location;
import io.mapgrid.jdbc.Column.Trait;
import io.mapgrid.jdbc.internal.JdbcUrls;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds a table, and reads its columns and keys from the driver and the {@link Catalog}. */
final class TableInspector {

    private final Connection connection;
    private final DatabaseMetaData metaData;
    private final Dialect dialect;
    private final Catalog catalog;
    private final String quote;

    TableInspector(Connection connection) throws SQLException {
        this.connection = connection;
        this.metaData = connection.getMetaData();
        this.dialect = Dialect.of(metaData);
        this.catalog = Catalog.of(dialect, connection);
        this.quote = metaData.getIdentifierQuoteString().strip();
    }

    Table inspect(String name) throws SQLException {
        Location location = locate(name);
        String qualifier = location.qualifier();
        String sql = (qualifier == null ? "" : quoted(qualifier) + ".") + quoted(location.name());
        Map<String, Column> columns = columns(location, sql);
        List<List<Column>> primaryKey = resolve(List.of(catalog.primaryKey(location)), columns);
        List<List<Column>> uniqueKeys = new ArrayList<>(primaryKey);
        uniqueKeys.addAll(resolve(catalog.uniqueIndexes(location), columns));
        return new Table(
                name,
                sql,
                JdbcUrls.location(Objects.requireNonNullElse(metaData.getURL(), "its data source")),
                dialect,
                catalog.isUnicode(),
                catalog.largestStatement(),
                List.copyOf(columns.values()),
                primaryKey.isEmpty() ? List.of() : primaryKey.get(0),
                uniqueKeys,
                resolve(catalog.keysWithoutUpsert(location), columns));
    }

    /** Leaves out the indexes that have anything but columns. */
    private static List<List<Column>> resolve(Collection<List<String>> indexes, Map<String, Column> columns) {
        return indexes.stream()
                .filter(names -> !names.isEmpty() && columns.keySet().containsAll(names))
                .map(names -> names.stream()
                        .map(name -> Objects.requireNonNull(columns.get(name)))
                        .toList())
                .toList();
    }

    private Location locate(String name) throws SQLException {
        String database = connection.getCatalog();
        String schema = connection.getSchema();
        List<String> spellings = List.of(name, name.toLowerCase(Locale.ROOT), name.toUpperCase(Locale.ROOT));
        List<Location> candidates = new ArrayList<>();
        for (String spelling : spellings) {
            candidates.add(new Location(database, schema, spelling));
            int dot = spelling.indexOf('.');
            if (dot > 0) {
                String qualifier = spelling.substring(0, dot);
                String table = spelling.substring(dot + 1);
                candidates.add(
                        dialect == Dialect.MYSQL && schema == null
                                ? new Location(qualifier, null, table)
                                : new Location(database, qualifier, table));
            }
        }
        for (String other : catalog.searchPath()) {
            spellings.forEach(spelling -> candidates.add(new Location(database, other, spelling)));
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
        String home = schema != null ? schema : database;
        throw Settings.refusal(
                "table",
                "there is no table " + name
                        + (home == null ? "" : " (the connection's default schema is " + home + ")"));
    }

    private Map<String, Column> columns(Location location, String table) throws SQLException {
        Map<String, Facts> facts = catalog.columns(location);
        Map<String, ColumnBuilder> builders = describe("*", table);
        String invisible = facts.keySet().stream()
                .filter(name -> !builders.containsKey(name))
                .map(this::quoted)
                .collect(joining(", "));
        if (!invisible.isEmpty()) {
            describe(invisible, table).forEach((name, column) -> {
                column.set(Trait.INVISIBLE, true);
                builders.put(name, column);
            });
        }
        addDeclarations(location, builders);
        boolean triggered = catalog.hasTriggers(location);
        Map<String, Column> columns = new LinkedHashMap<>();
        for (ColumnBuilder column : builders.values()) {
            String name = column.name;
            column.set(Trait.TRIGGERED, triggered);
            catalog.refine(column, facts.getOrDefault(name, Facts.NONE));
            if (column.type == SqlType.PADDED_TEXT) {
                column.limit(TextLimits.NO_TRAILING_SPACE);
            }
            boolean folded = metaData.storesUpperCaseIdentifiers() && name.equals(name.toUpperCase(Locale.ROOT));
            columns.put(name, column.build(folded ? name.toLowerCase(Locale.ROOT) : name));
        }
        return columns;
    }

    /** Types come from a result set, which sees through domains and MariaDB's JSON. */
    private Map<String, ColumnBuilder> describe(String selection, String table) throws SQLException {
        Map<String, ColumnBuilder> columns = new LinkedHashMap<>();
        try (Statement statement = connection.createStatement();
                ResultSet none = statement.executeQuery("SELECT " + selection + " FROM " + table + " WHERE 1 = 0")) {
            ResultSetMetaData described = none.getMetaData();
            for (int i = 1; i <= described.getColumnCount(); i++) {
                String name = described.getColumnLabel(i);
                ColumnBuilder column = new ColumnBuilder(
                        name,
                        quoted(name),
                        described.getColumnTypeName(i),
                        described.getColumnType(i),
                        described.getPrecision(i),
                        described.getScale(i));
                column.signed = described.isSigned(i);
                columns.put(name, column);
            }
        }
        return columns;
    }

    private void addDeclarations(Location location, Map<String, ColumnBuilder> columns) throws SQLException {
        try (ResultSet row = metaData.getColumns(
                location.catalog(), literally(location.schema()), literally(location.name()), "%")) {
            boolean reportsGenerated = row.getMetaData().getColumnCount() >= 24;
            while (row.next()) {
                ColumnBuilder column = columns.get(row.getString("COLUMN_NAME"));
                if (column != null) {
                    column.declared = row.getString("TYPE_NAME");
                    column.set(Trait.NULLABLE, row.getInt("NULLABLE") != DatabaseMetaData.columnNoNulls);
                    column.set(Trait.DEFAULTED, row.getString("COLUMN_DEF") != null);
                    boolean counted = "YES".equals(row.getString("IS_AUTOINCREMENT"));
                    column.set(Trait.IDENTITY, counted);
                    column.set(
                            Trait.COMPUTED,
                            !counted && reportsGenerated && "YES".equals(row.getString("IS_GENERATEDCOLUMN")));
                }
            }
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
