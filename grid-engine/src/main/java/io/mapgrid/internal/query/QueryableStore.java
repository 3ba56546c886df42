package io.mapgrid.internal.query;

import java.util.List;
import java.util.Map;

/**
 * A map's store that can answer queries itself, for a map that holds only some of its rows.
 *
 * <p>Answers have the meaning that this package's description gives. What a store cannot express with that meaning it
 * refuses with a {@link io.mapgrid.QueryException}. Both methods run on callers' threads, after pending writes have
 * been flushed, and may block.
 */
public interface QueryableStore<K, V> {

    /** The rows in the selection's window, in its order. */
    List<Map.Entry<K, V>> select(Selection selection);

    /** How many rows match. */
    long count(Condition condition);
}
