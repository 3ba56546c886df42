package io.mapgrid.event;

/** Hears when a key that was absent is written. */
@FunctionalInterface
public interface EntryAddedListener<K, V> extends MapListener {

    /** The event has the new value. */
    void entryAdded(EntryEvent<K, V> event);
}
