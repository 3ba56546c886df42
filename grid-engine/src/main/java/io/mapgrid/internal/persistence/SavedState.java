package io.mapgrid.internal.persistence;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.CopyLog;

/**
 * What the manifest keeps for the member, each part as the layer that owns it wrote it.
 *
 * @param term the last that it was in
 * @param cluster see {@link CopyLog#clusterChanged}
 * @param agreement of the last term in which durable lanes could run
 * @param registry what was set at run time for persistent maps
 */
record SavedState(long term, Bytes cluster, Bytes agreement, Bytes registry) {
    SavedState with(Bytes items) {
        return new SavedState(term, cluster, agreement, items);
    }

    Bytes toBytes() {
        return new Out(1024)
                .writeLong(term)
                .writeBytes(cluster)
                .writeBytes(agreement)
                .writeBytes(registry)
                .toBytes();
    }

    static SavedState of(Bytes bytes) {
        In in = new In(bytes);
        return new SavedState(in.readLong(), in.readBytes(), in.readBytes(), in.readBytes());
    }
}
