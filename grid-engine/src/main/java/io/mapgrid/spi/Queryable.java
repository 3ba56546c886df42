package io.mapgrid.spi;

import io.mapgrid.GridMap;
import io.mapgrid.internal.query.StoreQueries;
import io.mapgrid.query.Predicate;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Sorted and paged queries over all of a map's data, as a repository needs them. Instances are thread-safe.
 *
 * <p>Only the grid implements this interface, and a later release may add methods to it. A store implements {@link
 * QueryableStore}.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public interface Queryable<K, V> {

    /**
     * The queries of a map. While the map is known to hold every row of its store, or if it has no store, the members
     * answer from memory. Otherwise pending writes are flushed and this member's {@link QueryableStore} answers. With
     * any other store the query throws a {@link io.mapgrid.QueryException}, so an answer is never silently partial.
     *
     * @throws IllegalArgumentException if the map is not one that {@code Grid.getMap} returned
     */
    @SuppressWarnings("unchecked")
    static <K, V> Queryable<K, V> of(GridMap<K, V> map) {
        if (map instanceof Queryable<?, ?> queryable) {
            return (Queryable<K, V>) queryable;
        }
        throw new IllegalArgumentException(
                "Not a map from Grid.getMap: " + map.getClass().getName());
    }

    /** The queries of a store alone, run as a map would run them but with no limit on results. For a store's tests. */
    static <K, V> Queryable<K, V> of(QueryableStore<K, V, ?> store) {
        return new StoreQueries<>(Objects.requireNonNull(store, "store"));
    }

    /**
     * The entries in the query's window, in its order.
     *
     * @throws io.mapgrid.QueryException if a value lacks an attribute, or the values of a sorted one are not comparable
     * @throws io.mapgrid.QueryResultSizeExceededException if they are more than {@code grid.limits.query-result-size}
     */
    List<Map.Entry<K, V>> select(Query query);

    /**
     * How many entries match.
     *
     * @throws io.mapgrid.QueryException if a value lacks an attribute
     * @throws IllegalArgumentException for a paging or partition predicate
     */
    long count(Predicate<?, ?> predicate);
}
