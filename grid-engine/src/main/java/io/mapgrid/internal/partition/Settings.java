package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import org.jspecify.annotations.Nullable;

/**
 * What members must agree on. Its layout never changes, so that any two releases can tell each other apart.
 *
 * @param protocol rises only with a change that the previous release cannot skip over
 * @param round how many terms the sender's cluster has had, which tells a newcomer from a veteran
 */
record Settings(int protocol, int partitionCount, long round) {

    static final int PROTOCOL = 1;

    /** Why a member with these settings cannot be in a cluster with the others, if it cannot. */
    @Nullable
    String conflictWith(Settings cluster) {
        if (protocol != cluster.protocol) {
            return "this member speaks protocol " + protocol + " and the cluster " + cluster.protocol
                    + ". Run releases of MapGrid that are compatible";
        }
        if (partitionCount != cluster.partitionCount) {
            return "grid.partition-count is " + partitionCount + " here and " + cluster.partitionCount
                    + " in the cluster";
        }
        return null;
    }

    void writeTo(Out out) {
        out.writeInt(protocol).writeInt(partitionCount).writeLong(round);
    }

    static Settings read(In in) {
        return new Settings(in.readInt(), in.readInt(), in.readLong());
    }
}
