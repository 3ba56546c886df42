package io.mapgrid.spi;

import io.mapgrid.spi.QueryableStore.Bounds;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Turns the conditions on one attribute into a {@link QueryableStore}'s filters. It is for a store to implement.
 *
 * <p>Each method returns null unless it is overridden. Null means that the store cannot tell, and is always safe: the
 * grid then reads the rows and tests them itself. Return null, or inexact {@link Bounds}, wherever the database might
 * disagree with the meaning given here. {@link Literal} says when two values are equal and how they are ordered.
 *
 * <p>A row whose attribute is {@linkplain Attribute null} matches {@link #isNull} and no other condition. The other
 * filters must be false for it, not unknown as in SQL, so that their {@linkplain QueryableStore#not negations} are true.
 *
 * <p>The grid builds every predicate from these conditions. For example, "equal" is {@link #in} with one literal, "not
 * equal" is the negation of that, and "between" is two comparisons. A later release may add a method for a new kind of
 * condition. That method will return null by default, and the meaning of these methods will not change.
 *
 * <p>No text that the grid passes holds U+0000 or half a surrogate pair, which databases refuse or alter. The grid tests
 * such conditions itself.
 *
 * @param <F> the type of the store's filters
 */
public interface AttributeTranslator<F> {

    /** The rows whose attribute is null. */
    default @Nullable Bounds<F> isNull() {
        return null;
    }

    /** The rows whose attribute equals one of the literals. There may be none, and they may repeat or differ in kind. */
    default @Nullable Bounds<F> in(List<Literal> literals) {
        return null;
    }

    /** The rows whose attribute is less than the literal, or if {@code inclusive} less than or equal to it. */
    default @Nullable Bounds<F> lessThan(Literal literal, boolean inclusive) {
        return null;
    }

    /** The rows whose attribute is greater than the literal, or if {@code inclusive} greater than or equal to it. */
    default @Nullable Bounds<F> greaterThan(Literal literal, boolean inclusive) {
        return null;
    }

    /**
     * The rows whose attribute is text, the whole of which fits a LIKE pattern. Leave other kinds to the grid.
     *
     * <p>The pattern comes parsed, so escapes and the rules of case are already applied. For example, {@code a_%1} is
     * {@code [["a", ""], ["1"]]}, and if case is ignored it is {@code [["aA", ""], ["1"]]}.
     *
     * @param segments the parts of the pattern between its {@code %} signs: at least one, and any of them may be empty.
     *     The text starts with the first and ends with the last, and any text, line ends included, may stand between two
     *     neighbours. Each item of a segment matches one code point: any of those in the item, or any at all if the item
     *     is the empty string. Two items are either equal or have no code point in common.
     */
    default @Nullable Bounds<F> like(List<List<String>> segments) {
        return null;
    }

    /**
     * The rows whose attribute is not null and passes a test. The grid asks this when it has no other translation of a
     * condition, as for a regular expression. It suits an attribute with few possible values, such as an enum or a
     * boolean: try each of them, and select those that pass.
     *
     * @param test takes a value as an entry would hold it. Let a {@link io.mapgrid.QueryException} that it throws pass.
     */
    default @Nullable Bounds<F> matching(Predicate<Object> test) {
        return null;
    }
}
