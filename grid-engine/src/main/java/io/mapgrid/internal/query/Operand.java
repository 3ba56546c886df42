package io.mapgrid.internal.query;

import java.math.BigDecimal;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The constant side of a comparison. It converts itself once for each kind of value that it meets. Thread-safe. */
final class Operand {

    /** The result of comparing values that have no order between them. */
    static final int UNORDERED = Integer.MIN_VALUE;

    private static final int KINDS = Kind.values().length;
    private static final Object NO_FIT = new Object();

    private record Converted(Class<?> type, Object form) {}

    private final String attribute;
    private final Object given;
    private final boolean converting;

    // These are filled without a lock: the forms are immutable, and a race only computes one twice.
    private final @Nullable Object[] forms = new Object[KINDS];
    private @Nullable Converted recent;
    private @Nullable BigDecimal decimal;

    /** @param converting whether {@link Conversions} apply, so that a value which it does not fit is an error */
    Operand(String attribute, Object given, boolean converting) {
        this.attribute = attribute;
        this.given = given;
        this.converting = converting;
    }

    /** The canonical form that compares with this value, or null if there is none. */
    private @Nullable Object formBeside(Object value, Kind kind) {
        Object form = forms[kind.ordinal()];
        if (form == null) {
            form = Objects.requireNonNullElse(kind.coerce(given), NO_FIT);
            forms[kind.ordinal()] = form;
        }
        if (converting && (form == NO_FIT || value instanceof Enum<?>)) {
            return convertedTo(Conversions.typeOf(value));
        }
        return form == NO_FIT ? null : form;
    }

    private Object convertedTo(Class<?> type) {
        Converted known = recent;
        if (known == null || known.type() != type) {
            Object form = Conversions.convert(given, type);
            if (form == null) {
                throw Conversions.misfit(attribute, given, type);
            }
            known = new Converted(type, form);
            recent = known;
        }
        return known.form();
    }

    boolean isEqualTo(@Nullable Object value) {
        if (value == null) {
            return false;
        }
        if (value instanceof BigDecimal) {
            return placeOf(value) == 0;
        }
        Kind kind = Kind.of(value);
        Object form = formBeside(value, kind);
        return kind == Kind.OTHER
                ? Objects.deepEquals(value, form)
                : kind.canonical(value).equals(form);
    }

    /** -1, 0 or 1 as the value is less than, level with or greater than this operand; or {@link #UNORDERED}. */
    int placeOf(@Nullable Object value) {
        if (value == null) {
            return UNORDERED;
        }
        Kind kind = Kind.of(value);
        Object form = formBeside(value, kind);
        if (form == null || (kind == Kind.OTHER && !Kind.areComparable(value, form))) {
            if (converting) {
                throw Conversions.misfit(attribute, given, value.getClass());
            }
            return UNORDERED;
        }
        if (value instanceof BigDecimal exact) {
            // Making a BigDecimal canonical is slow, so the operand crosses over instead.
            BigDecimal mine = decimal;
            if (mine == null) {
                mine = Numbers.toDecimal((Number) form);
                decimal = mine;
            }
            if (mine != null) {
                return exact.compareTo(mine);
            }
        }
        return Integer.signum(kind.compare(kind.canonical(value), form));
    }
}
