package io.mapgrid.store;

/** A store that is given each entry's time of expiry with its value, and gives it back on a load. */
public interface EntryStore<K, V> extends EntryLoader<K, V>, MapStore<K, EntryLoader.MetadataAwareValue<V>> {}
