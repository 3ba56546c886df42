package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;

import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** Where the SQL of the supported databases differs. */
enum Dialect {
    POSTGRESQL,
    /** MySQL and MariaDB. */
    MYSQL,
    H2,
    /** Any other database: standard SQL only, with an update and then an insert in place of an upsert. */
    PORTABLE;

    /** MySQL's error for a subquery with several rows, which {@link #upsert} provokes to refuse a row. */
    static final int MYSQL_OTHER_ROW_IN_THE_WAY = 1242;

    static Dialect of(DatabaseMetaData metaData) throws SQLException {
        return switch (metaData.getDatabaseProductName().toLowerCase(Locale.ROOT)) {
            case "postgresql" -> POSTGRESQL;
            case "mysql", "mariadb" -> MYSQL;
            case "h2" -> H2;
            default -> PORTABLE;
        };
    }

    /** An expression for MySQL that compares text as Java does. Its collations ignore case, accents and padding. */
    static String mysqlBytes(String text) {
        return "CAST(CONVERT(" + text + " USING utf8mb4) AS BINARY)";
    }

    String placeholder(Column column) {
        return this == H2 && column.type() == SqlType.JSON ? "? FORMAT JSON" : "?";
    }

    /** Inserts rows whose parameters are the keys and then the other columns. */
    String insert(String table, List<Column> keys, List<Column> others, int rows) {
        return "INSERT INTO " + table + " (" + names(keys, others) + ")"
                + (this == POSTGRESQL ? " OVERRIDING SYSTEM VALUE" : "") + values(keys, others, rows);
    }

    /** Updates one row. The parameters are the other columns and then the keys. */
    String update(String table, List<Column> keys, List<Column> others) {
        String assignments = others.isEmpty()
                ? keys.get(0).sql() + " = " + keys.get(0).sql()
                : others.stream().map(c -> c.sql() + " = " + placeholder(c)).collect(joining(", "));
        return "UPDATE " + table + " SET " + assignments + " WHERE "
                + keys.stream().map(c -> c.sql() + " = ?").collect(joining(" AND "));
    }

    /** Inserts or updates rows, with the parameters of {@link #insert}. */
    String upsert(String table, List<Column> keys, List<Column> others, int rows) {
        return switch (this) {
            case POSTGRESQL ->
                insert(table, keys, others, rows) + " ON CONFLICT (" + names(keys, List.of()) + ") DO "
                        + (others.isEmpty()
                                ? "NOTHING"
                                : others.stream()
                                        .map(c -> c.sql() + " = EXCLUDED." + c.sql())
                                        .collect(joining(", ", "UPDATE SET ", "")));
            case MYSQL ->
                insert(table, keys, others, rows) + " ON DUPLICATE KEY UPDATE " + sameKeyOrFail(keys)
                        + others.stream()
                                .map(c -> ", " + c.sql() + " = VALUES(" + c.sql() + ")")
                                .collect(joining());
            case H2 ->
                "MERGE INTO " + table + " (" + names(keys, others) + ") KEY (" + names(keys, List.of()) + ")"
                        + values(keys, others, rows);
            case PORTABLE -> throw new IllegalStateException("Standard SQL has no upsert");
        };
    }

    /**
     * MySQL updates whichever row is in the way, also one that shares only another unique column, or whose key differs
     * in case. That would overwrite another entry, so this assignment fails instead.
     */
    private static String sameKeyOrFail(List<Column> keys) {
        String same = keys.stream()
                .map(c -> c.type().isText()
                        ? mysqlBytes(c.sql()) + " = " + mysqlBytes("VALUES(" + c.sql() + ")")
                        : c.sql() + " = VALUES(" + c.sql() + ")")
                .collect(joining(" AND "));
        String first = keys.get(0).sql();
        return first + " = IF(" + same + ", " + first + ", (SELECT NULL UNION ALL SELECT NULL))";
    }

    private String values(List<Column> keys, List<Column> others, int rows) {
        String row = Column.concat(keys, others).stream().map(this::placeholder).collect(joining(", ", "(", ")"));
        return " VALUES " + String.join(", ", Collections.nCopies(rows, row));
    }

    private static String names(List<Column> keys, List<Column> others) {
        return Column.sqlList(Column.concat(keys, others));
    }
}
