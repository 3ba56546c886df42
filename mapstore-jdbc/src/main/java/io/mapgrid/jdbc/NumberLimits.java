package io.mapgrid.jdbc;

import java.math.BigDecimal;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;

/** The limits of numeric columns. */
final class NumberLimits {

    static final Limit FINITE = Limit.of(
            Number.class,
            n -> !(n instanceof Double || n instanceof Float) || Double.isFinite(n.doubleValue()),
            "it takes neither NaN nor infinity");

    static final Limit NOT_NEGATIVE = Limit.of(Number.class, n -> !(n.doubleValue() < 0), "it is unsigned");

    private NumberLimits() {}

    static Limit range(long least, long most) {
        return Limit.of(Long.class, n -> n >= least && n <= most, "it takes numbers from " + least + " to " + most);
    }

    static Limit range(BigDecimal least, BigDecimal most) {
        return Limit.of(
                BigDecimal.class,
                n -> n.compareTo(least) >= 0 && n.compareTo(most) <= 0,
                "it takes numbers from " + least + " to " + most);
    }

    /** An integer of fewer than 64 bits. */
    static Limit bits(int bits, boolean signed) {
        return signed ? range(-(1L << (bits - 1)), (1L << (bits - 1)) - 1) : range(0, (1L << bits) - 1);
    }

    /** A number must have no more than the precision once it is rounded to the scale. */
    static Limit digits(int precision, int scale) {
        int whole = precision - scale;
        return Limit.of(
                Number.class,
                number -> {
                    BigDecimal n = decimal(number);
                    if (n == null || n.signum() == 0 || wholeDigits(n) < whole) {
                        return true;
                    }
                    return wholeDigits(n) == whole && wholeDigits(n.setScale(scale, RoundingMode.HALF_UP)) <= whole;
                },
                "it takes at most " + whole + " digits before the point");
    }

    static Limit decimals(int scale) {
        return Limit.of(
                Number.class,
                number -> {
                    BigDecimal n = decimal(number);
                    return n == null
                            || n.signum() == 0
                            || n.stripTrailingZeros().scale() <= scale;
                },
                "it keeps " + scale + " digits after the point");
    }

    static Limit significantDigits(int digits) {
        return Limit.of(
                BigDecimal.class, n -> n.stripTrailingZeros().precision() <= digits, "it keeps " + digits + " digits");
    }

    private static long wholeDigits(BigDecimal n) {
        return (long) n.precision() - n.scale();
    }

    private static @Nullable BigDecimal decimal(Number number) {
        if (number instanceof BigDecimal decimal) {
            return decimal;
        }
        return Double.isFinite(number.doubleValue()) ? new BigDecimal(number.toString()) : null;
    }
}
