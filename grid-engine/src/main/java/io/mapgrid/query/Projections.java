package io.mapgrid.query;

import io.mapgrid.internal.query.AttributeProjection;
import java.util.Arrays;
import java.util.List;

/** The built-in projections. Attributes are paths as in {@link Predicates}; one with {@code [any]} yields a list. */
@SuppressWarnings("unchecked")
public final class Projections {

    private Projections() {}

    /** Yields each entry whole. */
    public static <T> Projection<T, T> identity() {
        return (Projection<T, T>) (Projection<?, ?>) new AttributeProjection(List.of(), false);
    }

    /** Yields one attribute of each entry, which may be null. */
    public static <I, O> Projection<I, O> singleAttribute(String attributePath) {
        return (Projection<I, O>) (Projection<?, ?>) new AttributeProjection(checked(attributePath), false);
    }

    /** Yields an array for each entry, with the attributes in the order given. */
    public static <I> Projection<I, Object[]> multiAttribute(String... attributePaths) {
        if (attributePaths.length == 0) {
            throw new IllegalArgumentException("A projection needs at least one attribute");
        }
        return (Projection<I, Object[]>) (Projection<?, ?>) new AttributeProjection(checked(attributePaths), true);
    }

    private static List<String> checked(String... attributePaths) {
        if (Arrays.asList(attributePaths).contains(null)) {
            throw new IllegalArgumentException("A projection's attribute cannot be null");
        }
        return List.of(attributePaths);
    }
}
