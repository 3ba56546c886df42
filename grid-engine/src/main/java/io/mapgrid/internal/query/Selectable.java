package io.mapgrid.internal.query;

import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import java.util.List;
import java.util.Map;

/**
 * Queries over all of a map's data, for repositories. Where the map may hold only some of its store's rows, pending
 * writes are flushed and a {@link QueryableStore} answers. With any other store that is refused with a {@link
 * io.mapgrid.QueryException}, so an answer is never silently partial.
 */
public interface Selectable<K, V> {

    /** The queries of a map that a grid gave out. */
    @SuppressWarnings("unchecked")
    static <K, V> Selectable<K, V> of(Map<K, V> map) {
        if (map instanceof Queryable<?, ?> queryable) {
            return new Selectable<>() {
                @Override
                public List<Map.Entry<K, V>> select(Selection selection) {
                    List<Query.Order> order = selection.order().stream()
                            .map(by ->
                                    new Query.Order(by.attribute(), by.descending(), by.ignoreCase(), by.nullsFirst()))
                            .toList();
                    return ((Queryable<K, V>) queryable)
                            .select(Query.of(selection.condition())
                                    .orderedBy(order)
                                    .window(selection.offset(), selection.limit()));
                }

                @Override
                public long count(Predicate<?, ?> predicate) {
                    return queryable.count(predicate);
                }
            };
        }
        throw new IllegalArgumentException(
                "Not a map from Grid.getMap: " + map.getClass().getName());
    }

    /** The entries in the selection's window, in its order. The owners sort and limit them. */
    List<Map.Entry<K, V>> select(Selection selection);

    /** How many entries match. */
    long count(Predicate<?, ?> predicate);
}
