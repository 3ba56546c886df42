package io.mapgrid.event;

/** Hears when an entry is read from the store into memory. */
@FunctionalInterface
public interface EntryLoadedListener<K, V> extends MapListener {

    void entryLoaded(EntryEvent<K, V> event);
}
