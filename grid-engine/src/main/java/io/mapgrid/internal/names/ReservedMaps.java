package io.mapgrid.internal.names;

/** The maps that MapGrid keeps for itself. No configuration applies to them, and no report shows them. */
public final class ReservedMaps {

    /** Starts the name of each. */
    public static final String PREFIX = "__mapgrid.";

    /** Its key locks are the named locks. It has no entries, and a lane that no member declares. */
    public static final String LOCKS = PREFIX + "locks";

    private ReservedMaps() {}
}
