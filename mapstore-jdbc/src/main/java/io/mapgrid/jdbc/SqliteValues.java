package io.mapgrid.jdbc;

import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** SQLite lets any column hold a number, a text or bytes, and its driver reads what does not suit as zero. */
final class SqliteValues {

    private static final int DIGITS_OF_A_DOUBLE = 15;
    private static final int DIGITS_OF_A_FLOAT = 7;
    private static final int DIGITS_OF_A_WIDENED_FLOAT = 12;

    private SqliteValues() {}

    /** Whether a column of this declared type converts nothing. */
    static boolean keepsAnyType(String declared) {
        return declared.isEmpty() || declared.contains("blob") || declared.equals("any");
    }

    static @Nullable Object read(SqlType type, ResultSet row, int index) throws SQLException {
        Object found = row.getObject(index);
        if (found == null) {
            return null;
        }
        Object value = switch (type) {
            case INTEGER -> found instanceof Integer || found instanceof Long ? row.getLong(index) : null;
            case DOUBLE -> found instanceof Number number ? number.doubleValue() : null;
            case DECIMAL -> found instanceof byte[] ? null : decimal(found, row.getBigDecimal(index));
            case BINARY -> found instanceof byte[] ? found : null;
            case NATIVE_UUID -> found instanceof String text ? UUID.fromString(text) : null;
            case TIME -> found instanceof String text ? LocalTime.parse(text) : null;
            case DATE -> found instanceof String text ? day(text) : row.getObject(index, LocalDate.class);
            case TIMESTAMP -> clockTime(found, row, index);
            case ZONED_TIMESTAMP -> clockTime(found, row, index).atOffset(ZoneOffset.UTC);
            default -> found instanceof byte[] ? null : row.getString(index);
        };
        if (value == null) {
            throw new IllegalArgumentException("it holds a " + found.getClass().getSimpleName());
        }
        return value;
    }

    /** The long or the double that reads back as this number, or null if there is none. */
    static @Nullable Number asNumber(BigDecimal number) {
        double real = number.doubleValue();
        if (!Double.isFinite(real)) {
            return null;
        }
        if (BigDecimal.valueOf(number.longValue()).compareTo(number) == 0) {
            return number.longValue();
        }
        boolean exact = BigDecimal.valueOf(real).compareTo(number) == 0
                || (digits(number) <= DIGITS_OF_A_DOUBLE && Math.abs(real) >= Double.MIN_NORMAL);
        return exact ? real : null;
    }

    /** What an upsert assigns. A row keeps its own spelling of the same time or number. */
    static String updated(Column column) {
        String old = column.sql();
        String next = "EXCLUDED." + old;
        // The functions of time tell only milliseconds apart.
        String same = switch (column.type()) {
            case DATE, TIME, TIMESTAMP, ZONED_TIMESTAMP ->
                julianDay(old) + " = julianday(" + next + ") AND " + old + " NOT GLOB '*.[0-9][0-9][0-9][0-9]*' AND "
                        + next + " NOT GLOB '*.[0-9][0-9][0-9][0-9]*' AND typeof(" + next + ") = 'text'";
            case DECIMAL -> "CAST(" + old + " AS TEXT) = " + next;
            case NATIVE_UUID -> "lower(" + old + ") = " + next;
            default -> null;
        };
        return same == null ? next : "CASE WHEN " + same + " THEN " + old + " ELSE " + next + " END";
    }

    /** A time as a number that can be compared, whether it is a text or the driver's epoch milliseconds. */
    static String julianDay(String time) {
        return "(CASE typeof(" + time + ") WHEN 'integer' THEN julianday(" + time + " / 1000.0, 'unixepoch')"
                + " ELSE julianday(" + time + ") END)";
    }

    /**
     * Release 0.1 wrote a double to a {@code real} column as a float, so that a row has 0.10000000149011612 for 0.1.
     * Such a number still reads as the short decimal that it stands for, and so cannot be written as itself.
     */
    static Conversion doubleInReal() {
        return Conversion.<Double, Double>of(SqliteValues::shortened, number -> {
            if (Double.compare(shortened(number), number) != 0) {
                throw new IllegalArgumentException(number + " is a widened float, and would read back as "
                        + shortened(number) + "; declare the property as float, or the column as double");
            }
            return number;
        });
    }

    private static double shortened(double number) {
        if (!Double.isFinite(number)
                || (float) number != number
                || (number == Math.rint(number) && Math.abs(number) < 0x1p53)) {
            return number;
        }
        BigDecimal shortest = new BigDecimal(Float.toString((float) number));
        return digits(shortest) <= DIGITS_OF_A_FLOAT && digits(BigDecimal.valueOf(number)) >= DIGITS_OF_A_WIDENED_FLOAT
                ? shortest.doubleValue()
                : number;
    }

    private static int digits(BigDecimal number) {
        return number.stripTrailingZeros().precision();
    }

    /** SQLite may print fewer digits than a double has. */
    private static BigDecimal decimal(Object found, BigDecimal printed) {
        if (!(found instanceof Double real)) {
            return printed;
        }
        return printed.doubleValue() == real && digits(printed) <= DIGITS_OF_A_DOUBLE
                ? printed
                : BigDecimal.valueOf(real);
    }

    private static LocalDate day(String text) {
        return parse(text).toLocalDate();
    }

    private static LocalDateTime clockTime(Object found, ResultSet row, int index) throws SQLException {
        return found instanceof String text ? parse(text) : row.getObject(index, LocalDateTime.class);
    }

    /** Takes ISO 8601, and SQLite's own form with a space. */
    private static LocalDateTime parse(String text) {
        if (text.indexOf(':') < 0) {
            return LocalDate.parse(text).atStartOfDay();
        }
        TemporalAccessor time = DateTimeFormatter.ISO_DATE_TIME.parse(text.replace(' ', 'T'));
        return time.isSupported(ChronoField.OFFSET_SECONDS)
                ? OffsetDateTime.from(time)
                        .withOffsetSameInstant(ZoneOffset.UTC)
                        .toLocalDateTime()
                : LocalDateTime.from(time);
    }
}
