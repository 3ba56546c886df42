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

    private final Object given;

    // Both are filled without a lock: the forms are immutable, and a race only computes one twice.
    private final @Nullable Object[] forms = new Object[KINDS];
    private @Nullable BigDecimal decimal;

    Operand(Object given) {
        this.given = given;
    }

    /** The canonical form in that kind, or null if there is none. */
    @Nullable
    Object as(Kind kind) {
        Object form = forms[kind.ordinal()];
        if (form == null) {
            form = Objects.requireNonNullElse(kind.coerce(given), NO_FIT);
            forms[kind.ordinal()] = form;
        }
        return form == NO_FIT ? null : form;
    }

    boolean isEqualTo(@Nullable Object value) {
        if (value == null) {
            return false;
        }
        if (value instanceof BigDecimal) {
            return placeOf(value) == 0;
        }
        Kind kind = Kind.of(value);
        return kind == Kind.OTHER
                ? Objects.deepEquals(value, given)
                : kind.canonical(value).equals(as(kind));
    }

    /** -1, 0 or 1 as the value is less than, level with or greater than this operand; or {@link #UNORDERED}. */
    int placeOf(@Nullable Object value) {
        if (value == null) {
            return UNORDERED;
        }
        Kind kind = Kind.of(value);
        Object form = as(kind);
        if (form == null || (kind == Kind.OTHER && !Kind.areComparable(value, form))) {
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
