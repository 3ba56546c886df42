package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.storage.Entry;
import org.jspecify.annotations.Nullable;

/**
 * An entry as it crosses the network, with ages in place of times, since members' clocks differ.
 *
 * @param version as {@link Shard#versionOf}; 0 for the version of the change that carries it
 */
record Image(
        Bytes value,
        long version,
        long createdAgo,
        long updatedAgo,
        long accessedAgo,
        long timeToLive,
        long maxIdle,
        int hits) {

    static Image of(Entry entry, long now) {
        return new Image(
                entry.value(),
                entry.version(),
                now - entry.createdAt(),
                now - entry.updatedAt(),
                now - entry.accessedAt(),
                entry.timeToLive(),
                entry.maxIdle(),
                entry.hits());
    }

    Image with(Bytes other) {
        return new Image(other, version, createdAgo, updatedAgo, accessedAgo, timeToLive, maxIdle, hits);
    }

    /** As it will be that much later. */
    Image after(long millis) {
        return new Image(
                value, version, createdAgo + millis, updatedAgo + millis, accessedAgo, timeToLive, maxIdle, hits);
    }

    Entry toEntry(Bytes key, long entryVersion, long now) {
        return new Entry(
                key,
                value,
                entryVersion,
                now - createdAgo,
                now - updatedAgo,
                now - accessedAgo,
                timeToLive,
                maxIdle,
                hits);
    }

    void writeTo(Out out) {
        out.writeBytes(value)
                .writeLong(version)
                .writeLong(createdAgo)
                .writeLong(updatedAgo)
                .writeLong(accessedAgo);
        out.writeLong(timeToLive).writeLong(maxIdle).writeInt(hits);
    }

    static Image read(In in) {
        return new Image(
                in.readBytes(),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readInt());
    }

    static void writeNullable(@Nullable Image image, Out out) {
        out.writeBoolean(image != null);
        if (image != null) {
            image.writeTo(out);
        }
    }

    static @Nullable Image readNullable(In in) {
        return in.readBoolean() ? read(in) : null;
    }
}
