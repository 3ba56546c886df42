package io.mapgrid.event;

/** Hears when an entry is merged after a split. */
@FunctionalInterface
public interface EntryMergedListener<K, V> extends MapListener {

    /** The event has the old, the new and the merging value. */
    void entryMerged(EntryEvent<K, V> event);
}
