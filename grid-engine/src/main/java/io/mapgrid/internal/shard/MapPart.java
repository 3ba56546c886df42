package io.mapgrid.internal.shard;

import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.partition.Term;

/** Hook: a feature's part of one map follows that map's life. No method may block. */
public interface MapPart {

    /** On the control thread, while every partition is frozen: the map's definition has changed in some way. */
    default void redefined(DefinitionInForce former) {}

    /** On the control thread. */
    default void termStarted(Term term) {}

    /** On every member, after the map's entries and registry items have gone. The map may be used again. */
    default void destroyed() {}

    /** On the control thread: whether a destroyed map must stay for this part's sake. */
    default boolean keepsMap() {
        return false;
    }

    /** Under the directory's monitor: nothing outside the destroyed map may refer to it or to this part any longer. */
    default void released() {}

    /** Under the directory's monitor: undoes {@link #released}, as someone who kept the map uses it again. */
    default void retained() {}

    /** With no monitor held: all that it counts, apart from what a {@link ShardState} does. */
    default void addMetrics(MetricSink sink) {}

    /** On a worker, at most a few times a second: it should let go of what it can. */
    default void heapIsShort() {}

    default void close() {}
}
