package io.mapgrid.internal.query;

import io.mapgrid.query.Predicate;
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
        if (map instanceof Selectable<?, ?> selectable) {
            return (Selectable<K, V>) selectable;
        }
        throw new IllegalArgumentException(
                "Not a map from Grid.getMap: " + map.getClass().getName());
    }

    /** The entries in the selection's window, in its order. The owners sort and limit them. */
    List<Map.Entry<K, V>> select(Selection selection);

    /** How many entries match. */
    long count(Predicate<?, ?> predicate);
}
