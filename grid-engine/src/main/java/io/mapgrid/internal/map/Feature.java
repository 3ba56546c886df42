package io.mapgrid.internal.map;

import io.mapgrid.internal.partition.Term;

/** A part of the member that is attached to its maps. No method may block. */
interface Feature {

    /** On the control thread. */
    default void termStarted(Term term) {}

    /** On the control thread, every few milliseconds. */
    default void tick(long now) {}

    /** On every member, after the map's entries and definitions have gone. The map may be used again. */
    default void destroyed(MapContext map) {}

    default void close() {}
}
