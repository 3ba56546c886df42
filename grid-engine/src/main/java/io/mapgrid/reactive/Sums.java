package io.mapgrid.reactive;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Adds numbers without changing the type of the value, and without wrapping round or dropping a fraction. */
final class Sums {

    private Sums() {}

    static Number add(@Nullable Object value, Number delta, String map) {
        Object like = value != null ? value : delta;
        if (like instanceof Double number) {
            return number + (value == null ? 0 : delta.doubleValue());
        }
        if (like instanceof Float number) {
            return number + (value == null ? 0 : delta.floatValue());
        }
        Function<BigDecimal, Number> toType = exactConversion(like);
        if (toType == null) {
            throw new IllegalArgumentException(
                    "addAndGet on map '" + map + "' needs a boxed number, a BigInteger or a BigDecimal, not a "
                            + like.getClass().getName());
        }
        try {
            return toType.apply(
                    new BigDecimal(value == null ? "0" : value.toString()).add(new BigDecimal(delta.toString())));
        } catch (ArithmeticException | NumberFormatException e) {
            throw new ArithmeticException("The sum of " + delta + " and a value of map '" + map
                    + "' does not fit its type, " + like.getClass().getSimpleName());
        }
    }

    private static @Nullable Function<BigDecimal, Number> exactConversion(Object like) {
        if (like instanceof Long) {
            return BigDecimal::longValueExact;
        } else if (like instanceof Integer) {
            return BigDecimal::intValueExact;
        } else if (like instanceof Short) {
            return BigDecimal::shortValueExact;
        } else if (like instanceof Byte) {
            return BigDecimal::byteValueExact;
        } else if (like instanceof BigInteger) {
            return BigDecimal::toBigIntegerExact;
        }
        return like instanceof BigDecimal ? sum -> sum : null;
    }
}
