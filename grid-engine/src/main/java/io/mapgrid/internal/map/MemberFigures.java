package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Status;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What one member says of itself.
 *
 * @param maps by name, in order
 * @param refusedKeys some of the keys that the store refuses, as text; empty unless one map was asked about
 */
public record MemberFigures(
        Status partitions, long heapUsed, long heapMax, Map<String, MapFigures> maps, List<String> refusedKeys) {

    public MapFigures map(String name) {
        return maps.getOrDefault(name, MapFigures.NONE);
    }

    Bytes toBytes() {
        return new Out()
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
                .toBytes();
    }

    static MemberFigures of(Bytes bytes) {
        In in = new In(bytes);
        Status partitions = new Status(
                in.readLong(), in.readInt(), in.readInt(), in.readInt(), in.readInt(), in.readInt(), in.readBoolean());
        long heapUsed = in.readLong();
        long heapMax = in.readLong();
        Map<String, MapFigures> maps = new TreeMap<>();
        in.readList(from -> Map.entry(from.readString(), MapFigures.read(from)))
                .forEach(map -> maps.put(map.getKey(), map.getValue()));
        return new MemberFigures(partitions, heapUsed, heapMax, maps, in.readList(In::readString));
    }
}
