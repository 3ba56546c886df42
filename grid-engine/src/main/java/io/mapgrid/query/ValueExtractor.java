package io.mapgrid.query;

import org.jspecify.annotations.Nullable;

/**
 * Computes an attribute that entries do not have as a field. A map's configuration gives it a name, which predicates,
 * indexes, aggregators and projections then use like any other attribute.
 *
 * <p>An extractor must be thread-safe, must not change its target, and must give the same values for the same target
 * and argument, since an index asks only once for each write. It is never serialized.
 *
 * @param <T> the type of the map's values, or of its keys for an attribute that is written {@code __key.name}
 * @param <A> the type of the argument, which is always a {@code String}
 */
@FunctionalInterface
public interface ValueExtractor<T, A> {

    /**
     * Gives the collector each value of the attribute. A predicate matches if it holds for one of them, and takes no
     * values for one null.
     *
     * @param argument the text in brackets after the attribute's name, as in {@code price[EUR]}, or null
     */
    void extract(T target, @Nullable A argument, ValueCollector<Object> collector);
}
