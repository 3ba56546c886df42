package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;

/**
 * How far a copy has come.
 *
 * @param term see {@link Copy#term}
 */
public record CopyPosition(long term, History history, long sequence) {
    public void writeTo(Out out) {
        history.writeTo(out.writeLong(term));
        out.writeLong(sequence);
    }

    public static CopyPosition read(In in) {
        return new CopyPosition(in.readLong(), History.read(in), in.readLong());
    }
}
