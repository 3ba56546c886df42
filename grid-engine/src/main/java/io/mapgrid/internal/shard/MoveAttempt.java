package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;

/**
 * One try at moving a shard to another lane. A later one, by the same owner or by the next, voids the earlier ones.
 *
 * @param move see {@link Location#move()}; 0 for a shard that only asks what has become of its map
 * @param epoch that of the partition that the shard leaves
 */
public record MoveAttempt(long move, long epoch, long number) {

    public boolean isBefore(MoveAttempt other) {
        return epoch != other.epoch ? epoch < other.epoch : number < other.number;
    }

    public void writeTo(Out out) {
        out.writeLong(move).writeLong(epoch).writeLong(number);
    }

    public static MoveAttempt read(In in) {
        return new MoveAttempt(in.readLong(), in.readLong(), in.readLong());
    }
}
