package io.mapgrid.internal.map;

import io.mapgrid.IndexStats;
import io.mapgrid.event.MapListener;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Projection;
import io.mapgrid.query.QueryCache;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** One map's queries, indexes and query caches. */
final class MapQueries {

    <K, V> Set<K> keySet(Predicate<K, V> predicate, boolean local) {
        throw new UnsupportedOperationException();
    }

    <K, V> Collection<V> values(Predicate<K, V> predicate) {
        throw new UnsupportedOperationException();
    }

    <K, V> Set<Map.Entry<K, V>> entrySet(Predicate<K, V> predicate) {
        throw new UnsupportedOperationException();
    }

    /** Passes on the keys that match, a batch at a time, with what each entry must still match when its turn comes. */
    <K, V> void forEachKeyBatch(Predicate<K, V> predicate, BiConsumer<List<K>, Predicate<K, V>> action) {
        action.accept(List.copyOf(keySet(predicate, false)), predicate);
    }

    <K, V, R> @Nullable R aggregate(
            Aggregator<? super Map.Entry<K, V>, R> aggregator, @Nullable Predicate<K, V> predicate) {
        throw new UnsupportedOperationException();
    }

    <K, V, R> Collection<R> project(
            Projection<? super Map.Entry<K, V>, R> projection, @Nullable Predicate<K, V> predicate) {
        throw new UnsupportedOperationException();
    }

    void addIndex(IndexConfig index) {
        throw new UnsupportedOperationException();
    }

    <K, V> @Nullable QueryCache<K, V> queryCache(String name) {
        throw new UnsupportedOperationException();
    }

    <K, V> QueryCache<K, V> queryCache(
            String name, @Nullable MapListener listener, Predicate<K, V> predicate, boolean includeValue) {
        throw new UnsupportedOperationException();
    }

    long queryCount() {
        return 0;
    }

    long indexedQueryCount() {
        return 0;
    }

    Map<String, IndexStats> indexStats() {
        return Map.of();
    }
}
