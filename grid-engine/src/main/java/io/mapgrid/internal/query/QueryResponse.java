package io.mapgrid.internal.query;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.query.MatchCollector.Part;
import java.util.List;
import java.util.function.Consumer;

/**
 * One member's answer to an {@link QueryRequest}.
 *
 * @param sequences for each of the map's partitions, the last change that the answer includes; 0 for those not read.
 *     Empty unless the inquiry is {@link QueryRequest#sequenced()}
 * @param lacksRows whether the member knows that the map's store has rows that the map does not
 */
public record QueryResponse(List<Part> parts, Bytes sequences, boolean lacksRows) {

    public Bytes toBytes() {
        int size = sequences.length() + 64;
        for (Part part : parts) {
            size += part.items().length() + 16;
        }
        return new Out(size)
                .writeList(parts, Part::writeTo)
                .writeBytes(sequences)
                .writeBoolean(lacksRows)
                .toBytes();
    }

    public static QueryResponse read(Bytes bytes) {
        In in = new In(bytes);
        return new QueryResponse(in.readList(Part::read), in.readBytes(), in.readBoolean());
    }

    public static Bytes pack(long[] sequences) {
        Out out = new Out(sequences.length * 2);
        for (long sequence : sequences) {
            out.writeLong(sequence);
        }
        return out.toBytes();
    }

    /** Raises each partition's sequence number to the one that this answer includes. */
    public void raise(long[] known) {
        In in = new In(sequences);
        for (int partition = 0; partition < known.length; partition++) {
            known[partition] = Math.max(known[partition], in.readLong());
        }
    }

    public static long count(List<QueryResponse> all) {
        long count = 0;
        for (QueryResponse findings : all) {
            for (Part part : findings.parts) {
                count += part.count();
            }
        }
        return count;
    }

    /** Calls the reader until it has taken every item. */
    public static void forEachItem(List<QueryResponse> all, Consumer<In> reader) {
        for (QueryResponse findings : all) {
            for (Part part : findings.parts) {
                for (In in = new In(part.items()); in.hasMore(); ) {
                    reader.accept(in);
                }
            }
        }
    }
}
