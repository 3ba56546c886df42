package io.mapgrid.internal.map;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;

/** Starts a member. */
public final class GridMember {

    private GridMember() {}

    @SuppressWarnings("DoNotCallSuggester")
    public static Grid start(GridConfig config) {
        throw new UnsupportedOperationException("The engine is not wired yet");
    }
}
