package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of a {@link PartitionTable} that concerns durable lanes.
 *
 * @param cluster null if they may not run, and each member keeps the record that it has
 * @param awaited the last addresses of the absent members that waiting partitions need
 */
record DiskTerm(@Nullable ClusterRecord cluster, List<String> awaited) {
    /** From a coordinator of release 0.1. */
    static final DiskTerm NONE = new DiskTerm(null, List.of());

    void writeTo(Out out) {
        int section = out.beginSection();
        out.writeList(awaited, (address, to) -> to.writeString(address)).writeBoolean(cluster != null);
        if (cluster != null) {
            cluster.writeTo(out);
        }
        out.endSection(section);
    }

    static DiskTerm read(In from) {
        In in = from.readSection();
        List<String> awaited = in.readList(In::readString);
        return new DiskTerm(in.readBoolean() ? ClusterRecord.read(in) : null, awaited);
    }
}
