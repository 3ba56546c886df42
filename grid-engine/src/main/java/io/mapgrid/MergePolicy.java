package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * Decides what a key holds when the two sides of a split cluster become one again. It is asked about the entries that
 * the smaller side wrote during the split; on a map with a store, only where both sides wrote the key.
 *
 * @see io.mapgrid.config.MergePolicies
 */
@FunctionalInterface
public interface MergePolicy<K, V> {

    /**
     * Chooses the value to keep.
     *
     * @param merging the entry from the smaller side
     * @param existing the entry on the larger side, if it has one
     * @return the value to keep, or null to remove the key
     */
    @Nullable
    V merge(EntryView<K, V> merging, @Nullable EntryView<K, V> existing);
}
