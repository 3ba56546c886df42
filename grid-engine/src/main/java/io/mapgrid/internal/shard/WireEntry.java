package io.mapgrid.internal.shard;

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
 * @param storedAgo {@link #NEVER_STORED} if no store has taken a value of the key; it follows what release 0.1 reads
 */
public record WireEntry(
        Bytes value,
        long version,
        long createdAgo,
        long updatedAgo,
        long accessedAgo,
        long timeToLive,
        long maxIdle,
        int hits,
        Origin timeToLiveOf,
        Origin maxIdleOf,
        long storedAgo) {

    static final long NEVER_STORED = -1;

    /** Whose a lifetime is. On the wire by position. */
    enum Origin {
        /** Release 0.1 does not say. */
        UNKNOWN,
        MAP,
        KEY;

        public static Origin of(boolean own) {
            return own ? KEY : MAP;
        }

        private Origin guessed(long lifetime, long ofMap) {
            return this == UNKNOWN ? of(lifetime != ofMap) : this;
        }
    }

    public static WireEntry of(Entry entry, long now) {
        return new WireEntry(
                entry.value(),
                entry.version(),
                now - entry.createdAt(),
                now - entry.updatedAt(),
                now - entry.accessedAt(),
                entry.timeToLive(),
                entry.maxIdle(),
                entry.hits(),
                Origin.of(entry.ownTimeToLive()),
                Origin.of(entry.ownMaxIdle()),
                storedAgo(entry, now));
    }

    static long storedAgo(@Nullable Entry entry, long now) {
        return entry == null || entry.storedAt() <= 0 ? NEVER_STORED : Math.max(0, now - entry.storedAt());
    }

    public WireEntry with(Bytes other) {
        return new WireEntry(
                other,
                version,
                createdAgo,
                updatedAgo,
                accessedAgo,
                timeToLive,
                maxIdle,
                hits,
                timeToLiveOf,
                maxIdleOf,
                storedAgo);
    }

    /** As it will be that much later. */
    public WireEntry after(long millis) {
        return new WireEntry(
                value,
                version,
                createdAgo + millis,
                updatedAgo + millis,
                accessedAgo,
                timeToLive,
                maxIdle,
                hits,
                timeToLiveOf,
                maxIdleOf,
                storedAgo);
    }

    public WireEntry withStoredAgo(long millis) {
        return new WireEntry(
                value,
                version,
                createdAgo,
                updatedAgo,
                accessedAgo,
                timeToLive,
                maxIdle,
                hits,
                timeToLiveOf,
                maxIdleOf,
                millis);
    }

    /** With the version of the change that will carry it. */
    public WireEntry renewed() {
        return new WireEntry(
                value,
                0,
                createdAgo,
                updatedAgo,
                accessedAgo,
                timeToLive,
                maxIdle,
                hits,
                timeToLiveOf,
                maxIdleOf,
                storedAgo);
    }

    WireEntry from(Origin timeToLiveOrigin, Origin maxIdleOrigin) {
        return new WireEntry(
                value,
                version,
                createdAgo,
                updatedAgo,
                accessedAgo,
                timeToLive,
                maxIdle,
                hits,
                timeToLiveOrigin,
                maxIdleOrigin,
                storedAgo);
    }

    /** A lifetime of unknown origin is taken to be the map's if it equals the map's. */
    WireEntry in(MapDefinition map) {
        return timeToLiveOf != Origin.UNKNOWN
                ? this
                : from(timeToLiveOf.guessed(timeToLive, map.timeToLive()), maxIdleOf.guessed(maxIdle, map.maxIdle()));
    }

    public Entry toEntry(Bytes key, long entryVersion, long now) {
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
                maxIdleOf != Origin.MAP,
                storedAgo == NEVER_STORED ? 0 : Math.max(1, now - storedAgo));
    }

    public void writeTo(Out out) {
        out.writeBytes(value)
                .writeLong(version)
                .writeLong(createdAgo)
                .writeLong(updatedAgo)
                .writeLong(accessedAgo);
        out.writeLong(timeToLive).writeLong(maxIdle).writeInt(hits);
    }

    public static WireEntry read(In in) {
        return new WireEntry(
                in.readBytes(),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readLong(),
                in.readInt(),
                Origin.UNKNOWN,
                Origin.UNKNOWN,
                NEVER_STORED);
    }

    public static void writeNullable(@Nullable WireEntry image, Out out) {
        out.writeBoolean(image != null);
        if (image != null) {
            image.writeTo(out);
        }
    }

    public static @Nullable WireEntry readNullable(In in) {
        return in.readBoolean() ? read(in) : null;
    }
}
