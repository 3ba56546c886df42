package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;

import io.mapgrid.jdbc.Column.Trait;
import java.util.Collections;
import java.util.List;

/** The SQL that writes one choice of a table's columns. No statement changes the key of a row. */
record WriteStatements(Dialect dialect, String table, List<Column> keys, List<Column> others) {

    /** MySQL's error for a subquery with several rows, which {@link #upsert} provokes to refuse a row. */
    static final int MYSQL_OTHER_ROW_IN_THE_WAY = 1242;

    /** Inserts rows whose parameters are the keys and then the other columns. */
    String insert(int rows) {
        return "INSERT INTO " + table + " " + values(rows);
    }

    /** Updates one row. The parameters are the other columns and then the keys. */
    String update() {
        return "UPDATE " + table + " SET " + assignments() + " WHERE " + sameKey("");
    }

    /** Finds one row by the keys. */
    String exists() {
        return "SELECT 1 FROM " + table + " WHERE " + sameKey("");
    }

    /** Inserts or updates rows on PostgreSQL, MySQL or SQLite, with the parameters of {@link #insert}. */
    String upsert(int rows) {
        if (dialect == Dialect.MYSQL) {
            return insert(rows) + " ON DUPLICATE KEY UPDATE " + sameKeyOrFail()
                    + others.stream()
                            .map(c -> ", " + c.sql() + " = VALUES(" + c.sql() + ")")
                            .collect(joining());
        }
        return insert(rows) + " ON CONFLICT (" + Column.sqlList(keys) + ") DO "
                + (others.isEmpty()
                        ? "NOTHING"
                        : others.stream()
                                .map(c -> c.sql() + " = "
                                        + (dialect == Dialect.SQLITE ? SqliteValues.updated(c) : "EXCLUDED." + c.sql()))
                                .collect(joining(", ", "UPDATE SET ", "")));
    }

    /**
     * Inserts or updates one row on H2, SQL Server or Oracle, with the parameters of {@link #insert} twice. They are not
     * in the source table, where they would have no column to take their types from.
     */
    String merge() {
        boolean sqlServer = dialect == Dialect.SQL_SERVER;
        // Without the lock, SQL Server lets another insert in between the test and the write.
        return "MERGE INTO " + table + (sqlServer ? " WITH (HOLDLOCK)" : "") + " t USING (SELECT 1 AS mapgrid_row"
                + (dialect == Dialect.ORACLE ? " FROM dual" : "") + ") s ON (" + sameKey("t.") + ")"
                + (others.isEmpty() ? "" : " WHEN MATCHED THEN UPDATE SET " + assignments())
                + " WHEN NOT MATCHED THEN INSERT " + values(1) + (sqlServer ? ";" : "");
    }

    private String assignments() {
        return others.stream().map(c -> c.sql() + " = " + placeholder(c)).collect(joining(", "));
    }

    private String sameKey(String alias) {
        return keys.stream().map(c -> alias + c.sql() + " = " + c.operand()).collect(joining(" AND "));
    }

    /**
     * MySQL updates whichever row is in the way, also one that shares only another unique column, or whose key differs
     * in case. That would overwrite another entry, so this assignment fails instead.
     */
    private String sameKeyOrFail() {
        String same = keys.stream()
                .map(c -> c.type().isText()
                        ? Dialect.mysqlBytes(c.sql()) + " = " + Dialect.mysqlBytes("VALUES(" + c.sql() + ")")
                        : c.sql() + " = VALUES(" + c.sql() + ")")
                .collect(joining(" AND "));
        String first = keys.get(0).sql();
        // Beside a null, the key would pass through text, where a float has six digits.
        String filler = isNumber(keys.get(0)) ? "0" : "NULL";
        return first + " = IF(" + same + ", " + first + ", (SELECT " + filler + " UNION ALL SELECT " + filler + "))";
    }

    private static boolean isNumber(Column column) {
        return column.type() == SqlType.BOOLEAN
                || Number.class.isAssignableFrom(column.type().carrier());
    }

    private String values(int rows) {
        List<Column> columns = Column.concat(keys, others);
        boolean overriding =
                dialect != Dialect.SQL_SERVER && keys.stream().anyMatch(key -> key.is(Trait.IDENTITY_ALWAYS));
        String row = columns.stream().map(this::placeholder).collect(joining(", ", "(", ")"));
        return "(" + Column.sqlList(columns) + ")" + (overriding ? " OVERRIDING SYSTEM VALUE" : "") + " VALUES "
                + String.join(", ", Collections.nCopies(rows, row));
    }

    private String placeholder(Column column) {
        return dialect == Dialect.H2 && column.type() == SqlType.JSON ? "? FORMAT JSON" : "?";
    }
}
