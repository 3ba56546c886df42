package io.mapgrid.internal.partition;

import java.util.UUID;

/** The host's say in where and when a call is sent. No method may block or take a partition's monitor. */
public interface Routing {

    /** The partition that serves the command now: the given one, or the one of the same index in another lane. */
    Partition partitionFor(Command command, Partition last);

    /**
     * Whether the command may go to this owner yet. If not, the call tries again shortly. Asked only if the owner is of
     * release 0.1, or this member is leaving.
     *
     * @throws GridException if it never may
     */
    boolean maySend(Command command, UUID owner);
}
