package io.mapgrid.event;

/** Hears of {@code clear}, which raises no event for each entry. */
@FunctionalInterface
public interface MapClearedListener extends MapListener {

    /** Called once for a {@code clear} that removed at least one entry. */
    void mapCleared(MapEvent event);
}
