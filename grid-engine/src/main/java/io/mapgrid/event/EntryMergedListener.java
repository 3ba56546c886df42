package io.mapgrid.event;

/** Hears when an entry is merged after a split. */
@FunctionalInterface
public interface EntryMergedListener<K, V> extends MapListener {

    void entryMerged(EntryEvent<K, V> event);
}
