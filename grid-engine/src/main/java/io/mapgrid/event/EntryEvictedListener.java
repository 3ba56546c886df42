package io.mapgrid.event;

/** Hears when an entry is dropped from memory, on request or to make room. */
@FunctionalInterface
public interface EntryEvictedListener<K, V> extends MapListener {

    /** The event has the old value. */
    void entryEvicted(EntryEvent<K, V> event);
}
