package io.mapgrid.spi;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A map's store that can search its rows, so that {@link Queryable} and repositories give whole answers although the map
 * holds only some of them. This interface is for you to implement, on the same object as {@link io.mapgrid.store.MapLoader}.
 *
 * <p>The store never sees a predicate. The grid takes the predicate apart, asks the store to {@linkplain #translator
 * translate} each condition into a <em>filter</em> in the database's language, and joins the filters with {@link #and},
 * {@link #or} and {@link #not}. What the store cannot translate or sort, the grid tests and sorts itself as the rows
 * stream by. So a store that translates little is slow but right, and so is a store that is older than a kind of
 * condition. Methods that a later release adds will have defaults that keep it so.
 *
 * <p>The grid does not test again what the store calls certain. Compare the answers of {@link
 * Queryable#of(QueryableStore)} with those of a map that holds the same entries.
 *
 * <p>A <em>row</em> is an entry that {@code load} would return. The methods run on callers' threads, several at once,
 * after pending writes have been flushed. They may block, and what they throw reaches the caller. One query may make
 * several calls, which need not share a transaction.
 *
 * @param <K> the type of keys
 * @param <V> the type of the map's values, without the {@code MetadataAwareValue} of an {@code EntryLoader}
 * @param <F> the type of filters. A filter is immutable, may be used more than once, and is true or false for each row,
 *     never unknown. Filters that are {@code equals} select the same rows.
 */
public interface QueryableStore<K, V, F> {

    /**
     * The translation of a condition, as two filters that enclose its matches. The grid reads and tests the rows that
     * lie between them. A filter that only narrows the search has the filter for no rows as {@code certain}.
     *
     * @param possible true for every row that matches, and perhaps for others
     * @param certain true only for rows that match, and perhaps not for all of them
     * @param <F> the type of filters
     */
    record Bounds<F>(F possible, F certain) {

        /** Refuses nulls. */
        public Bounds {
            Objects.requireNonNull(possible, "possible");
            Objects.requireNonNull(certain, "certain");
        }

        /** The bounds of a filter that is true for just the rows that match. */
        public static <F> Bounds<F> exactly(F filter) {
            return new Bounds<>(filter, filter);
        }
    }

    /**
     * The class of the values, or by default null if it is not known. If the class is final, a query that names an
     * attribute which it lacks fails even when the filters leave no row to try that attribute on.
     */
    default @Nullable Class<?> valueType() {
        return null;
    }

    /** The translator for conditions on an attribute, or null if the store has no column or field for it. */
    @Nullable
    AttributeTranslator<F> translator(Attribute attribute);

    /** True where all of the filters are, and so for every row if there are none. */
    F and(List<F> filters);

    /** True where any of the filters is, and so for no row if there are none. */
    F or(List<F> filters);

    /** True for just the rows for which the filter is false. */
    F not(F filter);

    /**
     * A window of the rows for which the filter is true. The grid closes the stream, perhaps before its end. It may ask
     * for all rows, so fetch them as they are consumed.
     *
     * <p>Rows that tie in the order, and all rows if it is empty, come in the order of their keys. Any order of keys
     * will do that is the same in every call. With the ascending order that {@link Literal} defines, ties come just as
     * they do from memory.
     *
     * @param order the most significant first; empty unless {@link #canSort} accepted it for these rows
     * @param offset how many rows to skip
     * @param limit the most rows to return: at least 1, or {@link Query#UNLIMITED}
     */
    Stream<Map.Entry<K, V>> rows(F filter, List<Query.Order> order, long offset, int limit);

    /** How many rows the filter is true for. By default they are read and counted. */
    default long count(F filter) {
        try (Stream<Map.Entry<K, V>> rows = rows(filter, List.of(), 0, Query.UNLIMITED)) {
            return rows.count();
        }
    }

    /**
     * Whether {@link #rows} can put the filter's rows, or some of them, in exactly this order, which is not empty. By
     * default it cannot, and the grid sorts them, holding no more than the rows up to the window's end.
     */
    default boolean canSort(F filter, List<Query.Order> order) {
        return false;
    }

    /**
     * False only if the filter is true for no row; true by default. If no row lies between a condition's {@link Bounds},
     * the grid leaves the window to the database.
     */
    default boolean mayHaveRows(F filter) {
        return true;
    }

    /** Whether the database would refuse the filter for its size; false by default. The grid then tests every row. */
    default boolean isTooLarge(F filter) {
        return false;
    }
}
