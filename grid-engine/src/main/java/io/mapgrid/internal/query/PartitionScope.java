package io.mapgrid.internal.query;

import io.mapgrid.query.Predicate;
import java.util.List;
import java.util.Map;

/** Confines a query to the partitions of some keys. The caller unwraps it, so it never travels. */
public record PartitionScope<K, V>(List<Object> keys, Predicate<K, V> target) implements Predicate<K, V> {

    @Override
    public boolean apply(Map.Entry<K, V> entry) {
        throw new UnsupportedOperationException("Only a map can tell which partition an entry is in");
    }
}
