package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.storage.Entry;
import org.jspecify.annotations.Nullable;

/**
 * An entry as it crosses the network, with ages in place of times, since members' clocks differ.
 *
 * @param version as {@link Shard#versionOf}; 0 for the version of the change that carries it
 * @param timeToLiveOf where that lifetime came from; only a {@link MapChange.Written} carries it, in its flags
 */
record Image(
        Bytes value,
        long version,
        long createdAgo,
        long updatedAgo,
        long accessedAgo,
        long timeToLive,
        long maxIdle,
        int hits,
        Origin timeToLiveOf,
        Origin maxIdleOf) {

    /** Whose a lifetime is. On the wire by position. */
    enum Origin {
        /** Release 0.1 does not say. */
        UNKNOWN,
        MAP,
        KEY;

        static Origin of(boolean own) {
            return own ? KEY : MAP;
        }

        private Origin guessed(long lifetime, long ofMap) {
            return this == UNKNOWN ? of(lifetime != ofMap) : this;
        }
    }

    static Image of(Entry entry, long now) {
        return new Image(
                entry.value(),
                entry.version(),
                now - entry.createdAt(),
                now - entry.updatedAt(),
                now - entry.accessedAt(),
                entry.timeToLive(),
                entry.maxIdle(),
                entry.hits(),
                Origin.of(entry.ownTimeToLive()),
                Origin.of(entry.ownMaxIdle()));
    }

    Image with(Bytes other) {
        return new Image(
                other,
                version,
                createdAgo,
                updatedAgo,
                accessedAgo,
                timeToLive,
                maxIdle,
                hits,
                timeToLiveOf,
                maxIdleOf);
    }

    /** As it will be that much later. */
    Image after(long millis) {
        return new Image(
                value,
                version,
                createdAgo + millis,
                updatedAgo + millis,
                accessedAgo,
                timeToLive,
                maxIdle,
                hits,
                timeToLiveOf,
                maxIdleOf);
    }

    /** With the version of the change that will carry it. */
    Image renewed() {
        return new Image(
                value, 0, createdAgo, updatedAgo, accessedAgo, timeToLive, maxIdle, hits, timeToLiveOf, maxIdleOf);
    }

    Image from(Origin timeToLiveOrigin, Origin maxIdleOrigin) {
        return new Image(
                value,
                version,
                createdAgo,
                updatedAgo,
                accessedAgo,
                timeToLive,
                maxIdle,
                hits,
                timeToLiveOrigin,
                maxIdleOrigin);
    }

    /** A lifetime of unknown origin is taken to be the map's if it equals the map's. */
    Image in(MapDefinition map) {
        return timeToLiveOf != Origin.UNKNOWN
                ? this
                : from(timeToLiveOf.guessed(timeToLive, map.timeToLive()), maxIdleOf.guessed(maxIdle, map.maxIdle()));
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
                hits,
                timeToLiveOf != Origin.MAP,
                maxIdleOf != Origin.MAP);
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
                in.readInt(),
                Origin.UNKNOWN,
                Origin.UNKNOWN);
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
