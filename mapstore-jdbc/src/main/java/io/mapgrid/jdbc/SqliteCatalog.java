package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Column.Trait;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** SQLite's pragmas. A declared type sets no length or range there, but decides which texts become numbers. */
final class SqliteCatalog extends Catalog {

    private static final Pattern NUMBER = Pattern.compile("\\s*[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?\\s*");
    private static final Pattern PLAIN_INTEGER = Pattern.compile("0|-?[1-9]\\d{0,17}");

    SqliteCatalog(Connection connection) throws SQLException {
        super(connection);
    }

    @Override
    Map<String, Facts> columns(Location table) throws SQLException {
        return byName(rows("SELECT name, type FROM pragma_table_xinfo(?) WHERE hidden <> 1", table.name()));
    }

    @Override
    void refine(ColumnBuilder column, Facts facts) {
        String declared = facts.text("type").toLowerCase(Locale.ROOT);
        column.declared = declared;
        boolean text = !declared.contains("int") && declared.matches(".*(char|clob|text).*");
        if (column.type == SqlType.PADDED_TEXT || (text && column.type == SqlType.DECIMAL)) {
            column.type = SqlType.TEXT;
        } else if (column.type == SqlType.FLOAT) {
            column.type = SqlType.DOUBLE;
        } else if (column.typeName.equals("time")) {
            column.type = SqlType.TIME;
        } else if (column.typeName.equals("year")) {
            column.type = SqlType.INTEGER;
        }
        column.limit(TextLimits.UNICODE);
        column.limit(Limit.of(Double.class, n -> !n.isNaN(), "SQLite turns NaN into null"));
        if (!text && !SqliteValues.keepsAnyType(declared)) {
            column.limit(Limit.of(
                    String.class,
                    value -> !NUMBER.matcher(value).matches()
                            || PLAIN_INTEGER.matcher(value).matches(),
                    "SQLite would turn this text into a number; declare the column as text"));
            column.limit(Limit.of(
                    BigDecimal.class,
                    n -> SqliteValues.asNumber(n) != null,
                    "SQLite keeps a number as a long or a double, and neither holds this one"));
        }
        column.set(Trait.INEXACT_EQUALITY, column.type == SqlType.TEXT);
        column.set(Trait.UNORDERED, column.type != SqlType.INTEGER && !text);
    }

    /** SQLite's triggers cannot change the new row. */
    @Override
    boolean hasTriggers(Location table) {
        return false;
    }

    @Override
    List<String> primaryKey(Location table) throws SQLException {
        return rows("SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk", table.name()).stream()
                .map(row -> row.text("name"))
                .toList();
    }

    @Override
    Collection<List<String>> uniqueIndexes(Location table) throws SQLException {
        return byIndex(rows(
                "SELECT i.name AS index_name, c.name FROM pragma_index_list(?) i, pragma_index_info(i.name) c"
                        + " WHERE i.\"unique\" AND NOT i.partial ORDER BY i.name, c.seqno",
                table.name()));
    }
}
