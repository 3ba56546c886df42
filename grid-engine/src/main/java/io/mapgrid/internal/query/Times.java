package io.mapgrid.internal.query;

import java.sql.Timestamp;
import java.text.DateFormat;
import java.text.ParsePosition;
import java.text.SimpleDateFormat;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.Date;
import java.util.Locale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads an operand as a date or a time. Where that takes a time zone, it is the JVM's default, as in JDBC. */
final class Times {

    private static final DateTimeFormatter JDBC_DATE =
            DateTimeFormatter.ofPattern("uuuu-M-d", Locale.ROOT).withResolverStyle(ResolverStyle.STRICT);
    private static final DateTimeFormatter JDBC_TIMESTAMP = new DateTimeFormatterBuilder()
            .appendPattern("uuuu-M-d H:m:s")
            .appendFraction(ChronoField.NANO_OF_SECOND, 0, 9, true)
            .toFormatter(Locale.ROOT)
            .withResolverStyle(ResolverStyle.STRICT);

    private Times() {}

    /** Text, epoch milliseconds or a {@link Date} as a canonical value of a kind of time, or null. */
    static @Nullable Object read(Object operand, Kind kind) {
        if (operand instanceof String text) {
            return parse(text, kind);
        }
        Instant instant = instantOf(operand);
        if (instant == null || kind == Kind.INSTANT) {
            return instant;
        }
        LocalDateTime local = LocalDateTime.ofInstant(instant, ZoneId.systemDefault());
        return kind == Kind.DATE ? local.toLocalDate() : kind == Kind.TIME ? local.toLocalTime() : local;
    }

    @SuppressWarnings("JavaUtilDate") // The subclasses in java.sql refuse toInstant.
    private static @Nullable Instant instantOf(Object operand) {
        if (operand instanceof Date date) {
            return date instanceof Timestamp exact ? exact.toInstant() : Instant.ofEpochMilli(date.getTime());
        }
        return operand instanceof Number number && Numbers.canonical(number) instanceof Long millis
                ? Instant.ofEpochMilli(millis)
                : null;
    }

    private static @Nullable Object parse(String text, Kind kind) {
        return switch (kind) {
            case DATE -> orNull(() -> LocalDate.parse(text, JDBC_DATE));
            case TIME -> orNull(() -> LocalTime.parse(text));
            case DATE_TIME -> parseLocal(text);
            default -> parseInstant(text);
        };
    }

    private static @Nullable LocalDateTime parseLocal(String text) {
        LocalDateTime iso = orNull(() -> LocalDateTime.parse(text.replace(' ', 'T')));
        return iso != null ? iso : orNull(() -> LocalDateTime.parse(text, JDBC_TIMESTAMP));
    }

    private static @Nullable Instant parseInstant(String text) {
        ZonedDateTime zoned = orNull(() -> ZonedDateTime.parse(text.replace(' ', 'T')));
        if (zoned != null) {
            return zoned.toInstant();
        }
        LocalDateTime local = parseLocal(text);
        return local != null ? Timestamp.valueOf(local).toInstant() : parsePrintedDate(text);
    }

    /** What {@link Date#toString} gives. */
    @SuppressWarnings("JavaUtilDate")
    private static @Nullable Instant parsePrintedDate(String text) {
        DateFormat format = new SimpleDateFormat("EEE MMM dd HH:mm:ss zzz yyyy", Locale.US);
        format.setLenient(false);
        ParsePosition position = new ParsePosition(0);
        Date date = format.parse(text, position);
        return date != null && position.getIndex() == text.length() ? date.toInstant() : null;
    }

    private static <T> @Nullable T orNull(Supplier<T> parser) {
        try {
            return parser.get();
        } catch (DateTimeException anotherForm) {
            return null;
        }
    }
}
