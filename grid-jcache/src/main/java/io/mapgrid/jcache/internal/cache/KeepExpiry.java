package io.mapgrid.jcache.internal.cache;

import io.mapgrid.ExtendedMapEntry;
import java.util.Map;

/** Replaces a value and leaves the moment of its expiry alone, which only the key's owner can do exactly. */
record KeepExpiry<K, V>(V value) implements io.mapgrid.EntryProcessor<K, V, Boolean> {

    @Override
    public Boolean process(Map.Entry<K, V> entry) {
        ((ExtendedMapEntry<K, V>) entry).setValueWithoutChangingExpiryTime(value);
        return true;
    }
}
