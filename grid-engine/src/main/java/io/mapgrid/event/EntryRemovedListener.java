package io.mapgrid.event;

/** Hears when a key is removed or deleted. */
@FunctionalInterface
public interface EntryRemovedListener<K, V> extends MapListener {

    /** The event has the old value. */
    void entryRemoved(EntryEvent<K, V> event);
}
