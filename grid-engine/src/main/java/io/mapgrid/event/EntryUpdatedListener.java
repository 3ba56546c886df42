package io.mapgrid.event;

/** Hears when the value of a key is replaced. */
@FunctionalInterface
public interface EntryUpdatedListener<K, V> extends MapListener {

    /** The event has the old and the new value. */
    void entryUpdated(EntryEvent<K, V> event);
}
