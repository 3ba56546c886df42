package io.mapgrid.event;

/** Hears when a key is removed or deleted. */
@FunctionalInterface
public interface EntryRemovedListener<K, V> extends MapListener {

    void entryRemoved(EntryEvent<K, V> event);
}
