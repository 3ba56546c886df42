package io.mapgrid.query;

import org.jspecify.annotations.Nullable;

/**
 * Builds a predicate by chaining calls. Start with {@link Predicates#newPredicateBuilder()}.
 *
 * <p>A builder is immutable: each call returns a new one, and any of them is a predicate for any map.
 */
@SuppressWarnings("rawtypes") // Raw, so that the result fits a map of any key and value type.
public interface PredicateBuilder extends Predicate {

    /** The entry under test, from which conditions start. */
    EntryObject getEntryObject();

    /** Matches what both this and the other predicate match. */
    PredicateBuilder and(Predicate predicate);

    /** Matches what this or the other predicate matches. */
    PredicateBuilder or(Predicate predicate);

    /** The entry's value, or an attribute reached from it. The tests mean the same as those of {@link Predicates}. */
    interface EntryObject {

        /** An attribute of this one. */
        EntryObject get(String attribute);

        /** The entry's key. */
        EntryObject key();

        /** The attribute is true. */
        PredicateBuilder is(String attribute);

        /** The attribute is false or null. */
        PredicateBuilder isNot(String attribute);

        /** It equals the value. */
        PredicateBuilder equal(@Nullable Object value);

        /** It does not equal the value. */
        PredicateBuilder notEqual(@Nullable Object value);

        /** It is null. */
        PredicateBuilder isNull();

        /** It is not null. */
        PredicateBuilder isNotNull();

        /** It is greater than the value. */
        PredicateBuilder greaterThan(Comparable<?> value);

        /** It is the value or greater. */
        PredicateBuilder greaterEqual(Comparable<?> value);

        /** It is less than the value. */
        PredicateBuilder lessThan(Comparable<?> value);

        /** It is the value or less. */
        PredicateBuilder lessEqual(Comparable<?> value);

        /** It is in the range, both ends included. */
        PredicateBuilder between(Comparable<?> from, Comparable<?> to);

        /** It equals one of the values. */
        PredicateBuilder in(@Nullable Object... values);
    }
}
