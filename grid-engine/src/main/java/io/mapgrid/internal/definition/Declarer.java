package io.mapgrid.internal.definition;

import java.util.UUID;

/**
 * A member, present or not, and what it declares.
 *
 * @param since ranks it by age: its wall time at start, raised above that of the members that were there before it
 */
public record Declarer(UUID id, String address, long since, Standing standing, Declaration declaration) {

    public enum Standing {
        PRESENT,
        /** It has no vote any more, but still makes store calls for the writes that were accepted while it had one. */
        LEAVING,
        /** It vanished without stopping, and keeps its vote. */
        MISSING
    }

    boolean votes() {
        return standing != Standing.LEAVING;
    }

    boolean isInReach() {
        return standing != Standing.MISSING;
    }

    Declarer as(Standing other) {
        return new Declarer(id, address, since, other, declaration);
    }
}
