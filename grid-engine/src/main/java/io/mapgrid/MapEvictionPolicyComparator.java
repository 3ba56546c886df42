package io.mapgrid;

import java.util.Comparator;

/** A custom eviction policy: of a sample of entries, the one that sorts first is evicted. */
@FunctionalInterface
public interface MapEvictionPolicyComparator<K, V> extends Comparator<EntryView<K, V>> {}
