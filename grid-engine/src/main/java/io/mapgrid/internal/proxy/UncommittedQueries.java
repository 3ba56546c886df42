package io.mapgrid.internal.proxy;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.query.Filter;
import io.mapgrid.internal.query.StoreQueries;
import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A repository's queries as a transaction sees them: the committed answer, corrected by the transaction's writes. */
final class UncommittedQueries<K, V> implements Queryable<K, V> {

    private final Queryable<K, V> committed;
    private final TransactionalKeys keys;
    private final Map<Bytes, @Nullable Bytes> written;

    UncommittedQueries(Queryable<K, V> committed, TransactionalKeys keys, Map<Bytes, @Nullable Bytes> written) {
        this.committed = committed;
        this.keys = keys;
        this.written = written;
    }

    /** Each write can push one entry out of the window, so that many more are fetched. Written entries lose ties. */
    @Override
    public List<Map.Entry<K, V>> select(Query query) {
        long end = Math.min(query.offset(), Query.UNLIMITED) + query.limit() + written.size();
        List<Map.Entry<K, V>> found = new ArrayList<>();
        for (Map.Entry<K, V> entry : committed.select(query.window(0, (int) Math.min(end, Query.UNLIMITED)))) {
            if (!written.containsKey(keys.calls.key(entry.getKey()))) {
                found.add(entry);
            }
        }
        Filter filter = keys.map.extractors().filter(query.predicate());
        written.forEach((key, value) -> {
            if (value != null && filter.test(entry(key, value))) {
                found.add(entry(key, value));
            }
        });
        return StoreQueries.sortedWindow(found.iterator(), query, Long.MAX_VALUE);
    }

    @Override
    public long count(Predicate<?, ?> predicate) {
        long count = committed.count(predicate);
        Filter filter = keys.map.extractors().filter(predicate);
        for (Map.Entry<Bytes, @Nullable Bytes> write : written.entrySet()) {
            Bytes key = write.getKey();
            count += matches(filter, key, write.getValue()) - matches(filter, key, keys.read(key));
        }
        return Math.max(0, count);
    }

    private int matches(Filter filter, Bytes key, @Nullable Bytes value) {
        return value != null && filter.test(entry(key, value)) ? 1 : 0;
    }

    private Map.Entry<K, V> entry(Bytes key, Bytes value) {
        return Map.entry(keys.codec.<K>decodeKey(key), keys.codec.<V>decodeValue(value));
    }
}
