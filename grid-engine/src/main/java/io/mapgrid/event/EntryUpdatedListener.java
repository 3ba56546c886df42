package io.mapgrid.event;

/** Hears when the value of a key is replaced. */
@FunctionalInterface
public interface EntryUpdatedListener<K, V> extends MapListener {

    void entryUpdated(EntryEvent<K, V> event);
}
