package io.mapgrid.query;

import java.io.Serializable;
import java.util.Map;

/**
 * A condition on an entry. A query tests it on the member that owns the entry; a listener or a query cache, on its own
 * member.
 *
 * <p>A lambda or a class of your own works, but is tested against every entry. The conditions that {@link Predicates}
 * makes can use indexes.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
@FunctionalInterface
public interface Predicate<K, V> extends Serializable {

    /** Whether the entry matches. Several threads may call this at once, and more than once for one entry. */
    boolean apply(Map.Entry<K, V> mapEntry);
}
