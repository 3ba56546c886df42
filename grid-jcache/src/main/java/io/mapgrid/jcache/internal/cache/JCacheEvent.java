package io.mapgrid.jcache.internal.cache;

import io.mapgrid.event.EntryEvent;
import javax.cache.Cache;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.EventType;
import org.jspecify.annotations.Nullable;

/** A map's event as JCache shows it. The value of an entry that is gone is its last one. */
final class JCacheEvent<K, V> extends CacheEntryEvent<K, V> {

    private static final long serialVersionUID = 1;

    private final transient EntryEvent<K, V> change;

    JCacheEvent(Cache<K, V> cache, EventType type, EntryEvent<K, V> change) {
        super(cache, type);
        this.change = change;
    }

    @Override
    public K getKey() {
        return change.getKey();
    }

    @Override
    public @Nullable V getValue() {
        V value = change.getValue();
        return value != null ? value : change.getOldValue();
    }

    @Override
    public @Nullable V getOldValue() {
        return change.getOldValue();
    }

    @Override
    public boolean isOldValueAvailable() {
        return change.getOldValue() != null;
    }

    @Override
    public <T> T unwrap(Class<T> type) {
        return Unwrapping.as(type, type == EntryEvent.class ? change : this);
    }
}
