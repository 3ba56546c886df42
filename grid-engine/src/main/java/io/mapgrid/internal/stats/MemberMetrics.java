package io.mapgrid.internal.stats;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Status;
import io.mapgrid.internal.storage.DiskStatus;
import io.mapgrid.internal.storage.HeapStatus;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What one member says of itself.
 *
 * @param maps by name, in order
 * @param refusedKeys some of the keys that the store refuses, as text; empty unless one map was asked about
 */
public record MemberMetrics(
        Status partitions,
        long heapUsed,
        long heapMax,
        Map<String, MapMetrics> maps,
        List<String> refusedKeys,
        HeapStatus heap,
        @Nullable DiskStatus disk) {

    public MapMetrics map(String name) {
        return maps.getOrDefault(name, MapMetrics.NONE);
    }

    Bytes toBytes() {
        Out out = new Out()
                .writeLong(partitions.term())
                .writeInt(partitions.owned())
                .writeInt(partitions.backedUp())
                .writeInt(partitions.migrating())
                .writeInt(partitions.shortOfCopies())
                .writeInt(partitions.lost())
                .writeBoolean(partitions.quorum())
                .writeLong(heapUsed)
                .writeLong(heapMax)
                .writeList(maps.entrySet(), (map, to) -> map.getValue().write(to.writeString(map.getKey())))
                .writeList(refusedKeys, (key, to) -> to.writeString(key))
                .writeLong(heap.live())
                .writeLong(heap.limit())
                .writeBoolean(heap.full())
                .writeInt(partitions.waiting())
                .writeBoolean(disk != null);
        if (disk != null) {
            disk.writeTo(out);
        }
        return out.toBytes();
    }

    static MemberMetrics of(Bytes bytes) {
        In in = new In(bytes);
        long term = in.readLong();
        int owned = in.readInt();
        int backedUp = in.readInt();
        int migrating = in.readInt();
        int shortOfCopies = in.readInt();
        int lost = in.readInt();
        boolean quorum = in.readBoolean();
        long heapUsed = in.readLong();
        long heapMax = in.readLong();
        Map<String, MapMetrics> maps = new TreeMap<>();
        in.readList(from -> Map.entry(from.readString(), MapMetrics.read(from)))
                .forEach(map -> maps.put(map.getKey(), map.getValue()));
        List<String> refusedKeys = in.readList(In::readString);
        // Release 0.1 knows only what is in use, and has no limit.
        HeapStatus heap = in.hasMore()
                ? new HeapStatus(in.readLong(), in.readLong(), in.readBoolean())
                : new HeapStatus(heapUsed, heapMax, false);
        int waiting = in.hasMore() ? in.readInt() : 0;
        DiskStatus disk = in.hasMore() && in.readBoolean() ? DiskStatus.read(in) : null;
        Status partitions = new Status(term, owned, backedUp, migrating, shortOfCopies, lost, waiting, quorum);
        return new MemberMetrics(partitions, heapUsed, heapMax, maps, refusedKeys, heap, disk);
    }
}
