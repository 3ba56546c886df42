package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;

/**
 * One try at moving a shard to another lane. A later one, by the same owner or by the next, voids the earlier ones.
 *
 * @param move see {@link Location#move()}; 0 for a shard that only asks what has become of its map
 * @param epoch that of the partition that the shard leaves
 */
record Attempt(long move, long epoch, long number) {

    boolean isBefore(Attempt other) {
        return epoch != other.epoch ? epoch < other.epoch : number < other.number;
    }

    void writeTo(Out out) {
        out.writeLong(move).writeLong(epoch).writeLong(number);
    }

    static Attempt read(In in) {
        return new Attempt(in.readLong(), in.readLong(), in.readLong());
    }
}
