package io.mapgrid.event;

/** Hears of {@code evictAll}, which raises no event for each entry. */
@FunctionalInterface
public interface MapEvictedListener extends MapListener {

    void mapEvicted(MapEvent event);
}
