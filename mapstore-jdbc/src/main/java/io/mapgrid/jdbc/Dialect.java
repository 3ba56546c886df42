package io.mapgrid.jdbc;

import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.Locale;

/** The databases that the store tells apart. */
enum Dialect {
    POSTGRESQL,
    /** MySQL and MariaDB. */
    MYSQL,
    H2,
    SQLITE,
    SQL_SERVER,
    ORACLE,
    /** Any other database: standard SQL only, with an update and then an insert in place of an upsert. */
    PORTABLE;

    static Dialect of(DatabaseMetaData metaData) throws SQLException {
        return switch (metaData.getDatabaseProductName().toLowerCase(Locale.ROOT)) {
            case "postgresql" -> POSTGRESQL;
            case "mysql", "mariadb" -> MYSQL;
            case "h2" -> H2;
            case "sqlite" -> SQLITE;
            case "microsoft sql server" -> SQL_SERVER;
            case "oracle" -> ORACLE;
            default -> PORTABLE;
        };
    }

    /** Whether queries leave the tests of text and times, the order and the window to the database. */
    boolean translatesQueries() {
        return this == POSTGRESQL || this == MYSQL || this == H2;
    }

    /** An expression for MySQL that compares text as Java does. Its collations ignore case, accents and padding. */
    static String mysqlBytes(String text) {
        return "CAST(CONVERT(" + text + " USING utf8mb4) AS BINARY)";
    }

    /** What follows {@code ORDER BY} to keep the first rows. Empty where {@code setMaxRows} must do. */
    String firstRows(int count) {
        return switch (this) {
            case POSTGRESQL, MYSQL, SQLITE -> " LIMIT " + count;
            case H2, SQL_SERVER, ORACLE -> " OFFSET 0 ROWS FETCH FIRST " + count + " ROWS ONLY";
            case PORTABLE -> "";
        };
    }
}
