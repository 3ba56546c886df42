package io.mapgrid.internal.shard;

import io.mapgrid.internal.partition.Term;

/** A feature's service, of which a member has one. No method may block. */
public interface Feature {

    /** On the control thread, once the maps have their new definitions and before the partitions run. */
    default void termAgreed(Term term) {}

    /** On the control thread, once the partitions run and every {@link MapPart} has been told. */
    default void termStarted(Term term) {}

    /** On the control thread, every few milliseconds. */
    default void tick(long now) {}

    /** On the control thread, after an error: a change may have been made that no observer was told of. */
    default void recovered() {}

    default void close() {}
}
