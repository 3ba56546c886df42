package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.codec.Text;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Converts an operand to the class of the value that it meets. That goes further than {@link Kind#coerce}, which is all
 * that applies to the plain members of a document: those may have another type in each entry.
 */
final class Conversions {

    private static final Set<String> NOT_FINITE = Set.of("NaN", "Infinity", "-Infinity");
    private static final int SHOWN = 60;

    private Conversions() {}

    /** Whether an operand has to be converted to this value's class, so that one which cannot be is an error. */
    static boolean applyTo(Object value, boolean inDocument) {
        return !inDocument
                || !(value instanceof String
                        || value instanceof Number
                        || value instanceof Boolean
                        || Kind.of(value) == Kind.OTHER);
    }

    static Class<?> typeOf(Object value) {
        return value instanceof Enum<?> constant ? constant.getDeclaringClass() : value.getClass();
    }

    /** The operand as a canonical value of the type's kind, or null if it has no such form. */
    static @Nullable Object convert(Object operand, Class<?> type) {
        if (type.isEnum() && operand instanceof String text) {
            return constantName(text, type);
        }
        Kind kind = Kind.ofType(type);
        Object plain = kind.coerce(operand);
        if (plain != null) {
            return plain;
        }
        return switch (kind) {
            case BOOLEAN -> operand instanceof Number number ? Boolean.valueOf(number.intValue() != 0) : null;
            case NUMBER -> toNumber(operand, type);
            case TEXT -> toText(operand, type);
            default -> null;
        };
    }

    /** A constant is known by its name, by what it prints as, and by its name after any qualifier. */
    private static String constantName(String text, Class<?> type) {
        String printed = null;
        for (Object each : type.getEnumConstants()) {
            String name = ((Enum<?>) each).name();
            if (name.equals(text)) {
                return name;
            }
            if (printed == null && text.equals(each.toString())) {
                printed = name;
            }
        }
        return printed != null ? printed : text.substring(text.lastIndexOf('.') + 1);
    }

    private static @Nullable Object toNumber(Object operand, Class<?> type) {
        if (operand instanceof Boolean flag && (type == BigDecimal.class || type == BigInteger.class)) {
            return flag ? 1L : 0L;
        }
        return operand instanceof String text && NOT_FINITE.contains(text) ? Double.valueOf(text) : null;
    }

    private static @Nullable Object toText(Object operand, Class<?> type) {
        if (type == String.class) {
            return operand instanceof Comparable<?> ? operand.toString() : null;
        }
        return !type.isEnum()
                        && operand instanceof Number number
                        && Numbers.canonical(number) instanceof Long code
                        && code >= Character.MIN_VALUE
                        && code <= Character.MAX_VALUE
                ? String.valueOf((char) code.longValue())
                : null;
    }

    static QueryException misfit(String attribute, Object operand, Class<?> type) {
        String text = String.valueOf(operand);
        String shown = Text.printable(text.length() > SHOWN ? text.substring(0, SHOWN) + "..." : text);
        return new QueryException("'" + attribute + "' is a " + type.getTypeName() + ", and cannot be compared with "
                + (operand instanceof String
                        ? "the text '" + shown + "'"
                        : "the " + operand.getClass().getTypeName() + " " + shown)
                + ". " + advice(type));
    }

    private static String advice(Class<?> type) {
        return switch (Kind.ofType(type)) {
            case BOOLEAN -> "Give true or false";
            case NUMBER -> "Give a number, such as 12 or 0.5";
            case IDENTIFIER -> "Give a UUID, or its 36 characters";
            case INSTANT -> "Give an Instant, a Date, or text such as '2020-01-31T12:00:00Z' or '2020-01-31 12:00:00'";
            case DATE -> "Give a LocalDate, or text such as '2020-01-31'";
            case DATE_TIME -> "Give a LocalDateTime, or text such as '2020-01-31T12:00:00'";
            case TIME -> "Give a LocalTime, or text such as '12:00:00'";
            case DURATION -> "Give a Duration, or text such as 'PT15M'";
            case TEXT -> "Give text";
            case OTHER -> "Give an object of that type, or name a part of it, such as a field or [any]";
        };
    }
}
