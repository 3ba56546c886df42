package io.mapgrid.event;

/** Hears of {@code clear}, which raises no event for each entry. */
@FunctionalInterface
public interface MapClearedListener extends MapListener {

    void mapCleared(MapEvent event);
}
