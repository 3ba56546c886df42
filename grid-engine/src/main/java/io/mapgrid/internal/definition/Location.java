package io.mapgrid.internal.definition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Lane;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The lane that holds a map.
 *
 * @param from the lane that it is moving out of, a partition at a time, or null
 * @param move the term in which that move began, or 0
 */
public record Location(Lane lane, @Nullable Lane from, long move) {

    static Location in(Lane lane) {
        return new Location(lane, null, 0);
    }

    public boolean isMoving() {
        return from != null;
    }

    /** Whether any of the map is, or is to be, in a durable lane. */
    public boolean touchesDisk() {
        return lanes().anyMatch(Lane::isDurable);
    }

    Stream<Lane> lanes() {
        return Stream.concat(Stream.of(lane), Stream.ofNullable(from));
    }

    void writeTo(Out out) {
        out.writeInt(lane.id()).writeInt(from == null ? -1 : from.id()).writeLong(move);
    }

    static Location read(In in) {
        Lane lane = Lane.withId(in.readInt());
        int from = in.readInt();
        return new Location(lane, from < 0 ? null : Lane.withId(from), in.readLong());
    }
}
