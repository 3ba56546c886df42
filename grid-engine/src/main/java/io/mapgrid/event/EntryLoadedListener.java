package io.mapgrid.event;

/** Hears when an entry is read from the store into memory. */
@FunctionalInterface
public interface EntryLoadedListener<K, V> extends MapListener {

    /** The event has the new value, and the old one if it was replaced. */
    void entryLoaded(EntryEvent<K, V> event);
}
