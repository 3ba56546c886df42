package io.mapgrid.internal.codec;

import java.util.ArrayList;
import java.util.List;

/** Several ranges that count as one run of bytes, so that a large value need not be copied into its message. Immutable. */
public final class CompositeBytes {

    private final List<Bytes> parts;
    private final int length;

    /** Keeps the list, which nobody may change. */
    public CompositeBytes(List<Bytes> parts) {
        int sum = 0;
        for (Bytes part : parts) {
            sum = Math.addExact(sum, part.length());
        }
        this.parts = parts;
        this.length = sum;
    }

    public List<Bytes> parts() {
        return parts;
    }

    public int length() {
        return length;
    }

    /** A copy in one array. */
    public Bytes joined() {
        byte[] all = new byte[length];
        int at = 0;
        for (Bytes part : parts) {
            System.arraycopy(part.array(), part.offset(), all, at, part.length());
            at += part.length();
        }
        return Bytes.of(all);
    }

    /** The same bytes, not copied, in pieces of {@code size} and a last one that may be shorter. */
    public List<CompositeBytes> split(int size) {
        List<CompositeBytes> pieces = new ArrayList<>(length / size + 1);
        List<Bytes> piece = new ArrayList<>(2);
        int room = size;
        for (Bytes part : parts) {
            for (int from = 0; from < part.length(); ) {
                int taken = Math.min(room, part.length() - from);
                piece.add(Bytes.of(part.array(), part.offset() + from, taken));
                from += taken;
                room -= taken;
                if (room == 0) {
                    pieces.add(new CompositeBytes(piece));
                    piece = new ArrayList<>(2);
                    room = size;
                }
            }
        }
        if (!piece.isEmpty()) {
            pieces.add(new CompositeBytes(piece));
        }
        return pieces;
    }
}
