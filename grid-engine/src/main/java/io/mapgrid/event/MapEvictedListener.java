package io.mapgrid.event;

/** Hears of {@code evictAll}, which raises no event for each entry. */
@FunctionalInterface
public interface MapEvictedListener extends MapListener {

    /** Called once for an {@code evictAll} that dropped at least one entry. */
    void mapEvicted(MapEvent event);
}
