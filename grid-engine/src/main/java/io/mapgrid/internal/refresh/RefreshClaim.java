package io.mapgrid.internal.refresh;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.UUID;

/**
 * A member's try at refreshing one version of an entry, as the cache's map of claims holds it.
 *
 * @param token tells this try from the member's others
 * @param failures how many tries at this version have failed
 * @param running false once this one has
 */
record RefreshClaim(UUID member, long token, long version, int failures, boolean running) {

    RefreshClaim failed() {
        return new RefreshClaim(member, token, version, failures + 1, false);
    }

    byte[] toArray() {
        return new Out()
                .writeUuid(member)
                .writeLong(token)
                .writeLong(version)
                .writeInt(failures)
                .writeBoolean(running)
                .toBytes()
                .toArray();
    }

    static RefreshClaim of(byte[] bytes) {
        In in = new In(Bytes.of(bytes));
        return new RefreshClaim(in.readUuid(), in.readLong(), in.readLong(), in.readInt(), in.readBoolean());
    }
}
