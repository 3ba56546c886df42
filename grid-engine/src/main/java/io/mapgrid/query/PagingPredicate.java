package io.mapgrid.query;

import java.util.Comparator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A query that returns one sorted page at a time. It remembers where each page ended, so it is not thread-safe.
 *
 * <p>Without a comparator, {@code values} sorts by value and the other queries by key, in natural order. Entries that
 * compare as equal keep one fixed order, so none is repeated or skipped between pages.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public interface PagingPredicate<K, V> extends Predicate<K, V> {

    /** Goes back to the first page and forgets where pages ended. */
    void reset();

    /** Makes the next query return the following page. */
    void nextPage();

    /** Makes the next query return the page before; does nothing on the first page. */
    void previousPage();

    /** The page that the next query returns, counted from 0. */
    int getPage();

    /** Jumps to a page, counted from 0. */
    void setPage(int pageNumber);

    /** The most entries that a page holds. */
    int getPageSize();

    /** The order of the entries, or null for the natural one. */
    @Nullable
    Comparator<Map.Entry<K, V>> getComparator();

    /** The last entry of the current page, or null if that page has not been read. */
    Map.@Nullable Entry<K, V> getAnchor();
}
