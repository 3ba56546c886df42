package io.mapgrid.internal.definition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Host;
import java.util.List;

/**
 * What a member brings to the next agreement.
 *
 * @param startedAt by its wall clock
 * @param last the agreement that it has worked under
 * @param maps those that it knows to be in use
 */
public record MemberProposal(Declaration declaration, long startedAt, Agreement last, List<MapState> maps) {

    /**
     * @param finishedMove the move of which it knows that every partition has arrived, or 0
     * @param backlogged whether it holds pending writes of the map
     */
    public record MapState(String name, long finishedMove, boolean backlogged) {}

    public Bytes toBytes() {
        Out out = new Out(2048);
        declaration.writeTo(out);
        return out.writeLong(startedAt)
                .writeBytes(last.toBytes())
                .writeList(
                        maps,
                        (map, to) -> to.writeString(map.name())
                                .writeLong(map.finishedMove())
                                .writeBoolean(map.backlogged()))
                .toBytes();
    }

    static MemberProposal of(Bytes bytes) {
        In in = new In(bytes);
        return new MemberProposal(
                Declaration.read(in),
                in.readLong(),
                Agreement.of(in.readBytes()),
                in.readList(from -> new MapState(from.readString(), from.readLong(), from.readBoolean())));
    }

    /** See {@link Host#usesMapsOf}. */
    public static boolean usesMapsOf(Bytes running, Bytes newcomer) {
        Agreement restored = of(newcomer).last();
        return of(running).maps().stream()
                .anyMatch(map -> restored.locationOf(map.name()).touchesDisk());
    }
}
