package io.mapgrid;

import org.jspecify.annotations.Nullable;

/** Decides what a key holds when the two sides of a split cluster become one again. */
@FunctionalInterface
public interface MergePolicy<K, V> {

    /**
     * Chooses the value to keep.
     *
     * @param merging the entry from the side that rejoins
     * @param existing the entry on the side that carries on, if it has one
     * @return the value to keep, or null to remove the key
     */
    @Nullable
    V merge(EntryView<K, V> merging, @Nullable EntryView<K, V> existing);
}
