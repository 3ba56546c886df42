package io.mapgrid.internal.events;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One slice of what a member wants of a map, as the registry holds it. Keys are spread over {@link #SLICES} of these,
 * so that a new listener republishes a small part, and listeners that come and go leave a bounded number of items.
 */
record Interests(Interest inAnyKey, Map<Bytes, Interest> byKey) {

    static final int SLICES = 64;
    static final Interests NONE = new Interests(Interest.NONE, Map.of());

    /** Slice 0 has no keys. */
    static int sliceOf(@Nullable Bytes key) {
        return key == null ? 0 : 1 + Math.floorMod(key.hashCode(), SLICES - 1);
    }

    static String item(UUID member, int slice) {
        return member + "/" + slice;
    }

    static UUID memberOf(String item) {
        return UUID.fromString(item.substring(0, item.indexOf('/')));
    }

    static int sliceOfItem(String item) {
        return Integer.parseInt(item.substring(item.indexOf('/') + 1));
    }

    /** Null if nothing is wanted. */
    @Nullable
    Bytes toBytes() {
        if (equals(NONE)) {
            return null;
        }
        Out out = new Out();
        inAnyKey.writeTo(out);
        return out.writeList(byKey.entrySet(), (entry, to) -> entry.getValue().writeTo(to.writeBytes(entry.getKey())))
                .toBytes();
    }

    static Interests of(@Nullable Bytes bytes) {
        if (bytes == null) {
            return NONE;
        }
        In in = new In(bytes);
        Interest inAnyKey = Interest.read(in);
        Map<Bytes, Interest> byKey = new HashMap<>();
        in.readList(from -> Map.entry(from.readBytes(), Interest.read(from)))
                .forEach(entry -> byKey.put(entry.getKey(), entry.getValue()));
        return new Interests(inAnyKey, byKey);
    }
}
