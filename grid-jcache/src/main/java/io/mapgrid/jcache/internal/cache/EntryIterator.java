package io.mapgrid.jcache.internal.cache;

import java.util.Iterator;
import java.util.Map;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/** Iterates over a cache a page at a time. Each entry counts as a hit and as an access. */
final class EntryIterator<K, V> implements Iterator<Cache.Entry<K, V>> {

    private final Cache<K, V> cache;
    private final Iterator<Map.Entry<K, V>> entries;
    private final EntryUpdates<K, V> updates;
    private final Statistics statistics;
    private @Nullable K last;

    EntryIterator(
            Cache<K, V> cache, Iterator<Map.Entry<K, V>> entries, EntryUpdates<K, V> updates, Statistics statistics) {
        this.cache = cache;
        this.entries = entries;
        this.updates = updates;
        this.statistics = statistics;
    }

    @Override
    public boolean hasNext() {
        return Failures.translated(entries::hasNext);
    }

    @Override
    public Cache.Entry<K, V> next() {
        return Failures.translated(() -> {
            long start = statistics.start();
            Map.Entry<K, V> entry = entries.next();
            updates.accessed(entry.getKey(), entry.getValue());
            statistics.read(start, true);
            last = entry.getKey();
            return new JCacheEntry<>(entry.getKey(), entry.getValue());
        });
    }

    @Override
    public void remove() {
        if (last == null) {
            throw new IllegalStateException("remove must follow next");
        }
        cache.remove(last);
        last = null;
    }
}
