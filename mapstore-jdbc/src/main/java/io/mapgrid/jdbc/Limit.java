package io.mapgrid.jdbc;

import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A condition that a column puts on its values, which can be checked without the database. */
@FunctionalInterface
interface Limit {

    /** Says what is wrong with a {@linkplain SqlType#carrier() carrier}, or returns null. It never repeats a text. */
    @Nullable
    String violation(Object stored);

    /** A limit that passes values of other classes. */
    static <T> Limit of(Class<T> type, Predicate<T> holds, String violation) {
        return stored -> !type.isInstance(stored) || holds.test(type.cast(stored)) ? null : violation;
    }

    static @Nullable String firstViolation(List<Limit> limits, Object stored) {
        for (int i = 0; i < limits.size(); i++) {
            String violation = limits.get(i).violation(stored);
            if (violation != null) {
                return violation;
            }
        }
        return null;
    }

    /** Puts the limits on each element of an array. */
    static Limit elements(List<Limit> limits) {
        return stored -> {
            if (stored instanceof List<?> elements) {
                for (Object element : elements) {
                    String violation = element == null
                            ? null
                            : firstViolation(limits, element instanceof Integer n ? (Object) n.longValue() : element);
                    if (violation != null) {
                        return "in an element, " + violation;
                    }
                }
            }
            return null;
        };
    }
}
