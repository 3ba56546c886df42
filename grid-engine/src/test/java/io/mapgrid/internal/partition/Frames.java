package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Takes a message of the transport apart, for tests that drop some of its frames. */
public final class Frames {

    private Frames() {}

    /** The kind and the bytes of each frame. */
    public static List<Map.Entry<String, Bytes>> of(Bytes message) {
        List<Map.Entry<String, Bytes>> frames = new ArrayList<>();
        for (In in = new In(message); in.hasMore(); ) {
            int start = in.position();
            String kind = Wire.nameOf(in.readByte());
            in.readSection();
            frames.add(Map.entry(kind, Bytes.of(message.array(), start, in.position() - start)));
        }
        return frames;
    }
}
