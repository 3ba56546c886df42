package io.mapgrid;

import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Implemented by the entry that an {@link EntryProcessor} receives. Cast the entry to this to decide when the new value
 * expires. If a processor sets a value more than once, its last call decides.
 */
public interface ExtendedMapEntry<K, V> extends Map.Entry<K, V> {

    /**
     * Sets the value with a time to live and the map's longest idle time, and returns the value before. Zero means for
     * ever, and a negative time the map's setting. A null value removes the key.
     */
    @Nullable
    V setValue(@Nullable V value, long ttl, TimeUnit ttlUnit);

    /**
     * Sets the value without starting its time to live again, and returns the value before. An entry that has a time to
     * live so also keeps its {@link EntryView#getLastUpdateTime()}. A new entry gets the map's setting.
     */
    @Nullable
    V setValueWithoutChangingExpiryTime(@Nullable V value);
}
