package io.mapgrid.event;

/** Hears when an entry passes its time to live or its longest idle time. */
@FunctionalInterface
public interface EntryExpiredListener<K, V> extends MapListener {

    /** The event has the old value. */
    void entryExpired(EntryEvent<K, V> event);
}
