package io.mapgrid.internal.query;

import io.mapgrid.query.JsonValue;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A family of types whose values compare with each other. Values of different kinds sort in this order. */
enum Kind {
    BOOLEAN,
    NUMBER,
    TEXT,
    IDENTIFIER,
    INSTANT,
    DATE,
    DATE_TIME,
    TIME,
    DURATION,
    OTHER;

    private static final int UUID_LENGTH = 36;

    static Kind of(Object value) {
        if (value instanceof String || value instanceof Enum<?>) {
            return TEXT;
        }
        if (value instanceof Number) {
            return NUMBER;
        }
        return value instanceof Boolean ? BOOLEAN : ofType(value.getClass());
    }

    /** The kind of a declared type, which may be primitive. */
    static Kind ofType(Class<?> type) {
        if (type == boolean.class || type == Boolean.class) {
            return BOOLEAN;
        }
        if (type == String.class
                || type == char.class
                || type == Character.class
                || Enum.class.isAssignableFrom(type)) {
            return TEXT;
        }
        if (type.isPrimitive() || Number.class.isAssignableFrom(type)) {
            return NUMBER;
        }
        if (type == UUID.class) {
            return IDENTIFIER;
        }
        if (type == LocalDate.class || type == java.sql.Date.class) {
            return DATE;
        }
        if (type == LocalTime.class || type == java.sql.Time.class) {
            return TIME;
        }
        if (type == Instant.class
                || type == OffsetDateTime.class
                || type == ZonedDateTime.class
                || Date.class.isAssignableFrom(type)) {
            return INSTANT;
        }
        if (type == LocalDateTime.class) {
            return DATE_TIME;
        }
        return type == Duration.class ? DURATION : OTHER;
    }

    /**
     * An operand as a value of this kind, or null if it does not fit. The result is a Boolean; a Long, Double or
     * BigDecimal; a String; a UUID; an Instant, LocalDate, LocalDateTime, LocalTime or Duration; or the operand itself.
     */
    @Nullable
    Object coerce(Object operand) {
        Kind given = of(operand);
        if (given == this) {
            return canonical(operand);
        }
        if (operand instanceof JsonValue json) {
            Object scalar = Json.scalarOrWhole(json);
            return of(scalar) == this ? canonical(scalar) : null;
        }
        if (this == INSTANT || this == DATE || this == DATE_TIME || this == TIME) {
            return Times.read(operand, this);
        }
        return operand instanceof String text ? parse(text) : null;
    }

    /** The one form that all equal values of this kind share. */
    Object canonical(Object value) {
        return switch (this) {
            case NUMBER -> Numbers.canonical((Number) value);
            case TEXT -> value instanceof Enum<?> constant ? constant.name() : value.toString();
            case INSTANT -> instant(value);
            case DATE -> value instanceof java.sql.Date date ? date.toLocalDate() : value;
            case TIME -> value instanceof java.sql.Time time ? time.toLocalTime() : value;
            default -> value;
        };
    }

    /** Compares two canonical values of this kind, which for {@link #OTHER} must be comparable with each other. */
    @SuppressWarnings("unchecked")
    int compare(Object left, Object right) {
        return switch (this) {
            case NUMBER -> Numbers.compare((Number) left, (Number) right);
            case TEXT -> compareCodePoints((String) left, (String) right);
            case IDENTIFIER -> compareUnsigned((UUID) left, (UUID) right);
            default -> ((Comparable<Object>) left).compareTo(right);
        };
    }

    /** Whether two values of kind {@link #OTHER} have an order between them. */
    static boolean areComparable(Object left, Object right) {
        return left instanceof Comparable<?>
                && right instanceof Comparable<?>
                && (left.getClass().isInstance(right) || right.getClass().isInstance(left));
    }

    static String lowerCase(String text) {
        StringBuilder lower = new StringBuilder(text.length());
        text.codePoints().forEach(point -> lower.appendCodePoint(Character.toLowerCase(point)));
        return lower.toString();
    }

    private @Nullable Object parse(String text) {
        try {
            return switch (this) {
                case BOOLEAN -> parseBoolean(text);
                case NUMBER -> Numbers.parse(text);
                case IDENTIFIER -> text.length() == UUID_LENGTH ? UUID.fromString(text) : null;
                case DURATION -> Duration.parse(text);
                default -> null;
            };
        } catch (DateTimeException | IllegalArgumentException doesNotFit) {
            return null;
        }
    }

    private static @Nullable Boolean parseBoolean(String text) {
        return (text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false")) ? Boolean.valueOf(text) : null;
    }

    private static Object instant(Object value) {
        if (value instanceof Date date) {
            return date.toInstant();
        }
        if (value instanceof OffsetDateTime time) {
            return time.toInstant();
        }
        return value instanceof ZonedDateTime time ? time.toInstant() : value;
    }

    private static int compareUnsigned(UUID left, UUID right) {
        int high = Long.compareUnsigned(left.getMostSignificantBits(), right.getMostSignificantBits());
        return high != 0 ? high : Long.compareUnsigned(left.getLeastSignificantBits(), right.getLeastSignificantBits());
    }

    /** Unlike {@link String#compareTo}, this is the order of UTF-8 bytes, which databases can reproduce. */
    private static int compareCodePoints(String left, String right) {
        int shared = Math.min(left.length(), right.length());
        for (int i = 0; i < shared; i++) {
            char a = left.charAt(i);
            char b = right.charAt(i);
            if (a != b) {
                int planes = Boolean.compare(Character.isSurrogate(a), Character.isSurrogate(b));
                return planes != 0 ? planes : a - b;
            }
        }
        return left.length() - right.length();
    }
}
