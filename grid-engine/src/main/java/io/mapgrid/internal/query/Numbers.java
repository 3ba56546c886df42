package io.mapgrid.internal.query;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One order for all types of number. Each value has one canonical form, the first of Long, Double and BigDecimal that
 * holds it, so that equal numbers are equal objects and the common ones compare without a BigDecimal.
 */
final class Numbers {

    /** Reading a decimal takes quadratic time, so a longer text is not taken for a number. */
    private static final int LONGEST_TEXT = 1000;

    private static final int LONG_DIGITS = 19;

    private Numbers() {}

    static Number canonical(Number number) {
        if (number instanceof Long) {
            return number;
        }
        if (number instanceof Integer || number instanceof Short || number instanceof Byte) {
            return number.longValue();
        }
        if (number instanceof BigDecimal decimal) {
            return canonicalDecimal(decimal);
        }
        if (number instanceof BigInteger integer) {
            return canonicalDecimal(new BigDecimal(integer));
        }
        if (number instanceof AtomicLong || number instanceof AtomicInteger) {
            return number.longValue();
        }
        double real = number.doubleValue();
        if (real == Math.rint(real) && real >= -0x1p63 && real < 0x1p63) {
            return (long) real;
        }
        if (number instanceof Float) {
            // 2^63 prints as a whole number that a long holds.
            return canonical(Double.valueOf(number.toString()));
        }
        return real;
    }

    private static Number canonicalDecimal(BigDecimal decimal) {
        if (decimal.signum() == 0) {
            return 0L;
        }
        BigDecimal stripped = decimal.stripTrailingZeros();
        if (stripped.scale() <= 0 && stripped.precision() - (long) stripped.scale() <= LONG_DIGITS) {
            BigInteger whole = stripped.toBigInteger();
            if (whole.bitLength() < Long.SIZE) {
                return whole.longValue();
            }
        }
        Number nearest = canonical(stripped.doubleValue());
        BigDecimal back = toDecimal(nearest);
        return back != null && back.compareTo(stripped) == 0 ? nearest : stripped;
    }

    /** The decimal that a number stands for, or null for NaN and the infinities. */
    static @Nullable BigDecimal toDecimal(Number number) {
        if (number instanceof BigDecimal decimal) {
            return decimal;
        }
        if (number instanceof BigInteger integer) {
            return new BigDecimal(integer);
        }
        Number canonical = canonical(number);
        if (canonical instanceof Long whole) {
            return BigDecimal.valueOf(whole);
        }
        return Double.isFinite(canonical.doubleValue()) ? BigDecimal.valueOf(canonical.doubleValue()) : null;
    }

    /** Compares two canonical numbers. */
    static int compare(Number left, Number right) {
        if (left instanceof Long a && right instanceof Long b) {
            return Long.compare(a, b);
        }
        if (left instanceof BigDecimal || right instanceof BigDecimal) {
            BigDecimal a = toDecimal(left);
            BigDecimal b = toDecimal(right);
            if (a == null) {
                return Double.compare(left.doubleValue(), 0);
            }
            return b == null ? Double.compare(0, right.doubleValue()) : a.compareTo(b);
        }
        int order = Double.compare(left.doubleValue(), right.doubleValue());
        // A Long ties with a canonical Double only by rounding up to 2^63.
        return order != 0 ? order : Boolean.compare(right instanceof Long, left instanceof Long);
    }

    /** The canonical number that a text spells, or null. */
    static @Nullable Number parse(String text) {
        if (text.length() > LONGEST_TEXT) {
            return null;
        }
        try {
            return canonicalDecimal(new BigDecimal(text));
        } catch (NumberFormatException | ArithmeticException notANumber) {
            return null;
        }
    }
}
