package io.mapgrid.config;

import io.mapgrid.EntryView;
import io.mapgrid.MergePolicy;
import org.jspecify.annotations.Nullable;

/** The built-in ways to settle an entry that the smaller side of a healed split has written. */
public final class MergePolicies {

    private MergePolicies() {}

    /** Keeps the existing entry, and takes the merging one only where there is none. The default. */
    public static <K, V> MergePolicy<K, V> putIfAbsent() {
        return BuiltIn.PUT_IF_ABSENT.typed();
    }

    /** Keeps the entry that was written last, by the members' wall clocks. */
    public static <K, V> MergePolicy<K, V> latestUpdate() {
        return BuiltIn.LATEST_UPDATE.typed();
    }

    /** Keeps the entry that was read more often. */
    public static <K, V> MergePolicy<K, V> higherHits() {
        return BuiltIn.HIGHER_HITS.typed();
    }

    /** Always takes the merging entry. */
    public static <K, V> MergePolicy<K, V> passThrough() {
        return BuiltIn.PASS_THROUGH.typed();
    }

    /** Never takes the merging entry. */
    public static <K, V> MergePolicy<K, V> discard() {
        return BuiltIn.DISCARD.typed();
    }

    private enum BuiltIn implements MergePolicy<Object, Object> {
        PUT_IF_ABSENT,
        LATEST_UPDATE,
        HIGHER_HITS,
        PASS_THROUGH,
        DISCARD;

        @Override
        public @Nullable Object merge(EntryView<Object, Object> merging, @Nullable EntryView<Object, Object> existing) {
            if (existing == null) {
                return this == DISCARD ? null : merging.getValue();
            }
            boolean mergingWins = switch (this) {
                case PUT_IF_ABSENT, DISCARD -> false;
                case LATEST_UPDATE -> writtenAt(merging) > writtenAt(existing);
                case HIGHER_HITS -> merging.getHits() > existing.getHits();
                case PASS_THROUGH -> true;
            };
            return (mergingWins ? merging : existing).getValue();
        }

        private static long writtenAt(EntryView<?, ?> entry) {
            return Math.max(entry.getCreationTime(), entry.getLastUpdateTime());
        }

        @SuppressWarnings("unchecked") // These policies only choose between the values that they are given.
        <K, V> MergePolicy<K, V> typed() {
            return (MergePolicy<K, V>) this;
        }

        @Override
        public String toString() {
            return Checks.spelled(this);
        }
    }
}
