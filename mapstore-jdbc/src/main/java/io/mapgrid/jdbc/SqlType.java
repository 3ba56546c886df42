package io.mapgrid.jdbc;

import java.math.BigDecimal;
import java.sql.Array;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Objects;
import java.util.TimeZone;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The kinds of column, each with the one Java class in which its values pass through the driver. */
enum SqlType {
    TEXT(String.class),
    /** Text that the database pads with spaces, which are dropped on reading. */
    PADDED_TEXT(String.class),
    ENUM(String.class),
    JSON(String.class),
    /** Any other type of PostgreSQL, such as {@code inet}, in its text form. */
    TEXT_FORM(String.class),
    NATIVE_UUID(UUID.class),
    BOOLEAN(Boolean.class),
    INTEGER(Long.class),
    DECIMAL(BigDecimal.class),
    FLOAT(Float.class),
    DOUBLE(Double.class),
    DATE(LocalDate.class),
    TIME(LocalTime.class),
    TIMESTAMP(LocalDateTime.class),
    ZONED_TIMESTAMP(OffsetDateTime.class),
    BINARY(byte[].class),
    ARRAY(List.class),
    UNSUPPORTED(Void.class);

    private final Class<?> carrier;

    SqlType(Class<?> carrier) {
        this.carrier = carrier;
    }

    /** What JDBC and the usual names say, which a {@link Catalog} may correct. */
    static SqlType of(int jdbcType, String typeName) {
        return switch (typeName) {
            case "uuid" -> NATIVE_UUID;
            case "json", "jsonb" -> JSON;
            case "timestamptz" -> ZONED_TIMESTAMP;
            case "timestamp" -> TIMESTAMP;
            case "bigint unsigned" -> DECIMAL;
            default -> standard(jdbcType);
        };
    }

    private static SqlType standard(int jdbcType) {
        return switch (jdbcType) {
            case Types.VARCHAR, Types.NVARCHAR, Types.LONGVARCHAR, Types.LONGNVARCHAR, Types.CLOB, Types.NCLOB -> TEXT;
            case Types.CHAR, Types.NCHAR -> PADDED_TEXT;
            case Types.BOOLEAN, Types.BIT -> BOOLEAN;
            case Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT -> INTEGER;
            case Types.NUMERIC, Types.DECIMAL -> DECIMAL;
            case Types.REAL -> FLOAT;
            case Types.FLOAT, Types.DOUBLE -> DOUBLE;
            case Types.DATE -> DATE;
            case Types.TIME -> TIME;
            case Types.TIMESTAMP -> TIMESTAMP;
            case Types.TIMESTAMP_WITH_TIMEZONE -> ZONED_TIMESTAMP;
            case Types.BINARY, Types.VARBINARY, Types.LONGVARBINARY, Types.BLOB -> BINARY;
            case Types.ARRAY -> ARRAY;
            default -> UNSUPPORTED;
        };
    }

    Class<?> carrier() {
        return carrier;
    }

    boolean isText() {
        return this == TEXT || this == PADDED_TEXT;
    }

    @Nullable
    Object read(Dialect dialect, Column column, ResultSet row, int index) throws SQLException {
        if (dialect == Dialect.SQLITE) {
            return SqliteValues.read(this, row, index);
        }
        if (dialect == Dialect.MYSQL && this == TIME) {
            // It is a duration there, which MariaDB's driver would take modulo a day.
            String text = row.getString(index);
            return text == null ? null : LocalTime.parse(text);
        }
        Object value = switch (this) {
            case TEXT, ENUM, JSON, TEXT_FORM -> row.getString(index);
            case PADDED_TEXT -> unpadded(row.getString(index));
            case BOOLEAN -> row.getBoolean(index);
            case INTEGER -> row.getLong(index);
            case DECIMAL -> row.getBigDecimal(index);
            case FLOAT -> dialect == Dialect.MYSQL ? (float) row.getDouble(index) : row.getFloat(index);
            case DOUBLE -> row.getDouble(index);
            case BINARY -> row.getBytes(index);
            case ARRAY -> elements(row.getArray(index));
            case ZONED_TIMESTAMP ->
                dialect == Dialect.MYSQL ? inUtc(row.getTimestamp(index, utc())) : row.getObject(index, carrier);
            case NATIVE_UUID, DATE, TIME, TIMESTAMP, UNSUPPORTED -> row.getObject(index, carrier);
        };
        if (value != null && !row.wasNull()) {
            return value;
        }
        if (dialect == Dialect.MYSQL && column.nullable() && row.getString(index) != null) {
            throw new IllegalArgumentException("it holds a zero date, which would be written back as null");
        }
        return null;
    }

    void bind(Dialect dialect, Column column, PreparedStatement statement, int index, Object value)
            throws SQLException {
        switch (this) {
            case TEXT, PADDED_TEXT -> {
                if (dialect == Dialect.ORACLE && column.typeName().startsWith("n")) {
                    statement.setNString(index, (String) value);
                } else {
                    statement.setString(index, (String) value);
                }
            }
            case ENUM, JSON, TEXT_FORM -> {
                if (dialect == Dialect.POSTGRESQL) {
                    // Sent without a type, so that the server takes the column's.
                    statement.setObject(index, value, Types.OTHER);
                } else {
                    statement.setString(index, (String) value);
                }
            }
            case BOOLEAN -> statement.setBoolean(index, (Boolean) value);
            case INTEGER -> {
                if ((Long) value < 0 && column.declared().equals("bit(64)")) {
                    // MySQL compares the bits as an unsigned number.
                    statement.setBigDecimal(index, new BigDecimal(Long.toUnsignedString((Long) value)));
                } else {
                    statement.setLong(index, (Long) value);
                }
            }
            case DECIMAL -> {
                if (dialect == Dialect.SQLITE && !SqliteValues.keepsAnyType(column.declared())) {
                    statement.setObject(
                            index, Objects.requireNonNullElse(SqliteValues.asNumber((BigDecimal) value), value));
                } else {
                    statement.setBigDecimal(index, (BigDecimal) value);
                }
            }
            case FLOAT, DOUBLE -> {
                if (dialect == Dialect.ORACLE) {
                    // Otherwise it is sent as a decimal NUMBER, which has no NaN.
                    statement.setObject(index, value, column.jdbcType());
                } else if (this == DOUBLE || dialect == Dialect.MYSQL) {
                    // MySQL compares a float with the double that the parameter spells.
                    statement.setDouble(index, ((Number) value).doubleValue());
                } else {
                    statement.setFloat(index, (Float) value);
                }
            }
            case TIME -> bindTime(dialect, column, statement, index, (LocalTime) value);
            case BINARY -> statement.setBytes(index, (byte[]) value);
            case ARRAY ->
                statement.setArray(
                        index,
                        statement.getConnection().createArrayOf(elementTypeName(column), ((List<?>) value).toArray()));
            case ZONED_TIMESTAMP ->
                statement.setObject(
                        index,
                        dialect == Dialect.MYSQL
                                ? ((OffsetDateTime) value)
                                        .withOffsetSameInstant(ZoneOffset.UTC)
                                        .toLocalDateTime()
                                : value);
            case NATIVE_UUID, DATE, TIMESTAMP, UNSUPPORTED -> statement.setObject(index, value);
        }
    }

    private static void bindTime(Dialect dialect, Column column, PreparedStatement statement, int index, LocalTime time)
            throws SQLException {
        boolean mayRoundToMidnight = (dialect == Dialect.MYSQL || dialect == Dialect.SQL_SERVER)
                && time.toSecondOfDay() == LocalTime.MAX.toSecondOfDay();
        LocalTime kept =
                mayRoundToMidnight ? time.minusNanos(time.toNanoOfDay() % TimeLimits.unit(column.scale())) : time;
        if (dialect == Dialect.SQL_SERVER) {
            // Its driver would send a datetime, which has fewer digits.
            statement.setString(index, DateTimeFormatter.ISO_LOCAL_TIME.format(kept));
        } else {
            statement.setObject(index, kept);
        }
    }

    /** PostgreSQL's driver prepares a statement anew whenever a null has another type than the value before it. */
    void bindNull(Dialect dialect, Column column, PreparedStatement statement, int index) throws SQLException {
        if (dialect != Dialect.POSTGRESQL) {
            statement.setNull(index, column.jdbcType());
            return;
        }
        switch (this) {
            case TEXT, PADDED_TEXT -> statement.setNull(index, Types.VARCHAR);
            case ENUM, JSON, TEXT_FORM -> statement.setNull(index, Types.OTHER);
            case INTEGER -> statement.setNull(index, Types.BIGINT);
            default -> statement.setNull(index, column.jdbcType(), column.typeName());
        }
    }

    /** PostgreSQL calls an array {@code _int4}, and standard SQL {@code integer array}. */
    static String elementTypeName(Column array) {
        return array.typeName().replaceFirst("^_", "").replaceFirst("(\\(.*\\))? array.*", "");
    }

    private static @Nullable String unpadded(@Nullable String text) {
        if (text == null) {
            return null;
        }
        int end = text.length();
        while (end > 0 && text.charAt(end - 1) == ' ') {
            end--;
        }
        return text.substring(0, end);
    }

    private static @Nullable List<Object> elements(@Nullable Array array) throws SQLException {
        if (array == null) {
            return null;
        }
        Object[] elements = (Object[]) array.getArray();
        if (elements instanceof Object[][]) {
            throw new IllegalArgumentException("it holds an array of several dimensions");
        }
        return new ArrayList<>(Arrays.asList(elements));
    }

    /** A {@link Session} on MySQL is in UTC. */
    private static Calendar utc() {
        return new GregorianCalendar(TimeZone.getTimeZone(ZoneOffset.UTC));
    }

    private static @Nullable OffsetDateTime inUtc(@Nullable Timestamp timestamp) {
        return timestamp == null ? null : timestamp.toInstant().atOffset(ZoneOffset.UTC);
    }
}
