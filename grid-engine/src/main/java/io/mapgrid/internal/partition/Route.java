package io.mapgrid.internal.partition;

import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Where to send a partition's calls.
 *
 * @param owner without a quorum, whoever has a copy to read from
 */
public record Route(long epoch, @Nullable UUID owner, State state) {

    /** Whether a partition takes calls. */
    public enum State {
        SERVING,
        /** No member that holds data is there yet. */
        VACANT,
        /** Guarded, and this side of a split is not the majority. */
        NO_QUORUM,
        /** Guarded, and no copy in reach is known to be current. */
        LOST
    }

    static final Route NONE = new Route(0, null, State.VACANT);
}
