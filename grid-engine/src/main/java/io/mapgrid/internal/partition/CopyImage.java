package io.mapgrid.internal.partition;

import org.jspecify.annotations.Nullable;

/** One copy, for whoever writes it out a piece at a time. Under the partition's monitor. */
public final class CopyImage {
    private final Partition partition;
    private final Copy copy;

    private CopyImage(Partition partition, Copy copy) {
        this.partition = partition;
        this.copy = copy;
    }

    /** Of this member's copy, complete or not; null if it has none. */
    public static @Nullable CopyImage of(Partition partition) {
        Copy copy = partition.copy();
        return copy == null ? null : new CopyImage(partition, copy);
    }

    /** Whether the copy has been dropped or replaced since. */
    public boolean isGone() {
        return partition.copy() != copy;
    }

    /** False from an error that broke off a change until the next term has mended that. */
    public boolean isSound() {
        return !partition.isBroken();
    }

    public CopyPosition position() {
        return copy.position();
    }

    public Content content() {
        return copy.content;
    }
}
