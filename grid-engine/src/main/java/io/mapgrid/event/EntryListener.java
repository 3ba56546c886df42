package io.mapgrid.event;

/** Hears every kind of event but loads and merges. */
public interface EntryListener<K, V>
        extends EntryAddedListener<K, V>,
                EntryUpdatedListener<K, V>,
                EntryRemovedListener<K, V>,
                EntryEvictedListener<K, V>,
                EntryExpiredListener<K, V>,
                MapClearedListener,
                MapEvictedListener {}
