package io.mapgrid.internal.nearcache;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import org.jspecify.annotations.Nullable;

/**
 * What an owner tells a near cache about an entry that it has just read.
 *
 * @param position where the partition's changes stood at the read
 * @param timeToLive what was left of the entry's time to live, or 0 if it has none
 * @param maxIdle the entry's max-idle, which the read restarted, or 0 if it has none
 * @param age how long ago the entry was written, or {@link #UNKNOWN_AGE}
 */
record Fetched(Bytes value, Position position, long timeToLive, long maxIdle, long age) {

    /** Release 0.1 does not say. */
    static final long UNKNOWN_AGE = Long.MAX_VALUE;

    static Fetched decode(Bytes encoded) {
        In in = new In(encoded);
        return new Fetched(
                in.readBytes(),
                Position.read(in),
                in.readLong(),
                in.readLong(),
                in.hasMore() ? in.readLong() : UNKNOWN_AGE);
    }

    Bytes encode() {
        return position.writeTo(new Out(value.length() + 48).writeBytes(value))
                .writeLong(timeToLive)
                .writeLong(maxIdle)
                .writeLong(age)
                .toBytes();
    }

    /** With a time to live that ends when the entry is due for a refresh, or null if it may be due already. */
    @Nullable
    Fetched untilRefresh(long refreshAfter) {
        if (refreshAfter == 0) {
            return this;
        }
        long left = refreshAfter - age;
        return left <= 0
                ? null
                : new Fetched(value, position, timeToLive == 0 ? left : Math.min(timeToLive, left), maxIdle, age);
    }
}
