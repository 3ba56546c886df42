package io.mapgrid.query;

import org.jspecify.annotations.Nullable;

/**
 * Takes the values that a {@link ValueExtractor} computes.
 *
 * @param <T> the type of the values
 */
@FunctionalInterface
public interface ValueCollector<T> {

    /** Adds one value of the attribute. */
    void addObject(@Nullable T value);
}
