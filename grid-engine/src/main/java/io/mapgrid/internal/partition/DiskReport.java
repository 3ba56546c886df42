package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The part of a {@link Report} that concerns durable lanes.
 *
 * @param directory null if the member has none
 * @param restarted whether it has started from its directory, and not been in a term with a quorum since
 * @param recordedTerm the latest such term whose start its copies show
 * @param restored the partitions of which its copy is {@linkplain Copy#restored restored}
 * @param occupied those of which its copy is not empty
 * @param registry the items that its directory has, while it is {@code restarted}
 */
record DiskReport(
        @Nullable UUID directory,
        boolean restarted,
        long recordedTerm,
        ClusterRecord cluster,
        Set<Integer> restored,
        Set<Integer> occupied,
        List<Registry.Item> registry) {
    /** Of a member of release 0.1. */
    static final DiskReport NONE = new DiskReport(null, false, 0, ClusterRecord.NONE, Set.of(), Set.of(), List.of());

    void writeTo(Out out) {
        int section = out.beginSection();
        out.writeList(directory == null ? List.of() : List.of(directory), Wire::writeUuid);
        cluster.writeTo(out.writeBoolean(restarted).writeLong(recordedTerm));
        out.writeList(restored, (partition, to) -> to.writeInt(partition));
        out.writeList(occupied, (partition, to) -> to.writeInt(partition));
        out.writeList(registry, Registry.Item::writeTo);
        out.endSection(section);
    }

    static DiskReport read(In from) {
        In in = from.readSection();
        List<UUID> directory = in.readList(In::readUuid);
        return new DiskReport(
                directory.isEmpty() ? null : directory.get(0),
                in.readBoolean(),
                in.readLong(),
                ClusterRecord.read(in),
                Set.copyOf(in.readList(In::readInt)),
                Set.copyOf(in.readList(In::readInt)),
                in.readList(Registry.Item::read));
    }
}
