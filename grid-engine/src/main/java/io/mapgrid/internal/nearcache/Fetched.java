package io.mapgrid.internal.nearcache;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;

/**
 * What an owner tells a near cache about an entry that it has just read.
 *
 * @param position where the partition's changes stood at the read
 * @param timeToLive what was left of the entry's time to live, or 0 if it has none
 * @param maxIdle the entry's max-idle, which the read restarted, or 0 if it has none
 */
record Fetched(Bytes value, Position position, long timeToLive, long maxIdle) {

    static Fetched decode(Bytes encoded) {
        In in = new In(encoded);
        return new Fetched(in.readBytes(), Position.read(in), in.readLong(), in.readLong());
    }

    Bytes encode() {
        return position.writeTo(new Out(value.length() + 48).writeBytes(value))
                .writeLong(timeToLive)
                .writeLong(maxIdle)
                .toBytes();
    }
}
