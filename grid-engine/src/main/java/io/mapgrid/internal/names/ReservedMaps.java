package io.mapgrid.internal.names;

/** The maps that MapGrid keeps for itself. No configuration applies to them, and no report shows them. */
public final class ReservedMaps {

    /** Starts the name of each. */
    public static final String PREFIX = "__mapgrid.";

    private ReservedMaps() {}
}
