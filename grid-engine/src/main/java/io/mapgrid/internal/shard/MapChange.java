package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.storage.Entry;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** What can happen to a {@link Shard}. Features add changes of their own through {@link MapWire}. */
public interface MapChange extends Change {

    /** The map's name in UTF-8. */
    Bytes map();

    /** A change's number on the wire; it is written first, then the map, then the fields. */
    int kind();

    void writeFields(Out out);

    @Override
    default int size() {
        return 64;
    }

    @Override
    default void writeTo(Out out) {
        writeFields(out.writeByte(kind()).writeBytes(map()));
    }

    /** As a piece of a snapshot, for a partition of another lane that gives it this sequence number. */
    default MapChange renumbered(long sequence) {
        return this;
    }

    static void addReaders(MapWire wire) {
        wire.addChange(
                0,
                (map, in) -> Written.read(map, in)
                        .pendingFor(readStores(in))
                        .marked(readMark(in))
                        .readStoredTime(in));
        wire.addChange(1, (map, in) -> {
            Bytes key = in.readBytes();
            return in.hasMore() ? Arrival.read(map, in) : new Touched(map, key);
        });
        wire.addChange(
                2,
                (map, in) ->
                        new Locked(map, in.readBytes(), in.readUuid(), in.readLong(), in.readLong(), in.readLong()));
        wire.addChange(3, (map, in) -> new Unlocked(map, in.readBytes()));
        wire.addChange(8, (map, in) -> new Cleared(map, in.readList(In::readBytes), in.readBoolean(), readMark(in)));
        wire.addChange(10, (map, in) -> new Departed(map));
    }

    /** The ids of stores follow all that release 0.1 reads, and it sends none. */
    static List<Long> readStores(In in) {
        return in.hasMore() ? in.readList(In::readLong) : List.of();
    }

    private static @Nullable Bytes readMark(In in) {
        return in.hasMore() ? in.readNullableBytes() : null;
    }

    static void writeStores(List<Long> stores, Out out) {
        out.writeList(stores, (id, to) -> to.writeLong(id));
    }

    /**
     * The key has this entry, or with a null image none.
     *
     * @param stores those that it is accepted for, if it {@link #isPending}
     * @param mark see {@link MapHooks.ChangeMarker}
     */
    record Written(
            Bytes map,
            Bytes key,
            @Nullable WireEntry image,
            int flags,
            List<Long> stores,
            @Nullable Bytes mark) implements MapChange {

        private static final int PENDING = 1;
        private static final int UNLOCK = 1 << 1;
        private static final int LOADED = 1 << 2;
        private static final int THROUGH = 1 << 3;

        /** Where the two {@link WireEntry.Origin}s lie in the flags on the wire, with two bits each. */
        private static final int ORIGINS = 4;

        private static final WireEntry.Origin[] ORIGIN = WireEntry.Origin.values();

        public Written(Bytes map, Bytes key, @Nullable WireEntry image) {
            this(map, key, image, 0, List.of(), null);
        }

        public Written with(@Nullable WireEntry other) {
            return new Written(map, key, other, flags, stores, mark);
        }

        Written unlocking() {
            return new Written(map, key, image, flags | UNLOCK, stores, mark);
        }

        public Written asLoaded() {
            return new Written(map, key, image, flags | LOADED, stores, mark);
        }

        public Written writtenThrough() {
            return new Written(map, key, image, flags | THROUGH, stores, mark);
        }

        /** As a pending write for those stores, if there are any. */
        public Written pendingFor(List<Long> ids) {
            return ids.isEmpty() ? this : new Written(map, key, image, flags | PENDING, ids, mark);
        }

        public Written marked(@Nullable Bytes other) {
            return other == null && mark == null ? this : new Written(map, key, image, flags, stores, other);
        }

        /** Whether it becomes a pending write too. */
        public boolean isPending() {
            return (flags & PENDING) != 0;
        }

        /** Whether the store has got it or is to get it. */
        public boolean reachesStore() {
            return (flags & (PENDING | THROUGH)) != 0;
        }

        /** Whether the key's lock is released too. */
        boolean unlocks() {
            return (flags & UNLOCK) != 0;
        }

        /** Whether the value came from the store. */
        boolean isLoaded() {
            return (flags & LOADED) != 0;
        }

        @Override
        public MapChange renumbered(long sequence) {
            if (image == null) {
                return this;
            }
            Written renewed = with(image.renewed());
            return image.version() < 0 ? renewed.asLoaded() : renewed;
        }

        @Nullable
        public Bytes value() {
            return image == null ? null : image.value();
        }

        @Override
        public int kind() {
            return 0;
        }

        @Override
        public int size() {
            return 32
                    + key.length()
                    + (image == null ? 0 : image.value().length())
                    + (mark == null ? 0 : mark.length());
        }

        @Override
        public void writeFields(Out out) {
            WireEntry.writeNullable(image, out.writeBytes(key));
            int origins = image == null
                    ? 0
                    : image.timeToLiveOf().ordinal() | image.maxIdleOf().ordinal() << 2;
            out.writeInt(flags | origins << ORIGINS);
        }

        @Override
        public void writeTo(Out out) {
            MapChange.super.writeTo(out);
            long storedAgo = image == null ? WireEntry.NEVER_STORED : image.storedAgo();
            boolean stored = storedAgo != WireEntry.NEVER_STORED;
            if (!stores.isEmpty() || mark != null || stored) {
                writeStores(stores, out);
            }
            if (mark != null || stored) {
                out.writeBytes(mark);
            }
            if (stored) {
                out.writeLong(storedAgo);
            }
        }

        private Written readStoredTime(In in) {
            return image != null && in.hasMore() ? with(image.withStoredAgo(in.readLong())) : this;
        }

        private static WireEntry.Origin origin(int number) {
            if (number >= ORIGIN.length) {
                throw new In.MalformedException("Unknown origin of a lifetime " + number);
            }
            return ORIGIN[number];
        }

        public static Written read(Bytes map, In in) {
            Bytes key = in.readBytes();
            WireEntry image = WireEntry.readNullable(in);
            int flags = in.readInt();
            int origins = flags >> ORIGINS;
            return new Written(
                    map,
                    key,
                    image == null ? null : image.from(origin(origins & 3), origin(origins >> 2 & 3)),
                    flags & ((1 << ORIGINS) - 1),
                    List.of(),
                    null);
        }
    }

    /** An entry with a max-idle time is in use; see {@link Shard#idleStep}. */
    record Touched(Bytes map, Bytes key) implements MapChange {
        @Override
        public int kind() {
            return 1;
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(key);
        }
    }

    /** @param lease milliseconds left, or 0 for no lease */
    record Locked(Bytes map, Bytes key, UUID member, long holder, long token, long lease) implements MapChange {

        static Locked of(Bytes map, Bytes key, KeyLock lock, long now) {
            long lease = lock.expiresAt() == Entry.NEVER ? 0 : Math.max(1, lock.expiresAt() - now);
            return new Locked(map, key, lock.member(), lock.holder(), lock.token(), lease);
        }

        @Override
        public int kind() {
            return 2;
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(key)
                    .writeUuid(member)
                    .writeLong(holder)
                    .writeLong(token)
                    .writeLong(lease);
        }
    }

    record Unlocked(Bytes map, Bytes key) implements MapChange {
        @Override
        public int kind() {
            return 3;
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(key);
        }
    }

    /**
     * Every entry but those of {@code kept} is gone; with {@code locks}, so is every lock. Pending writes stay.
     *
     * @param mark see {@link MapHooks.ChangeMarker}
     */
    record Cleared(
            Bytes map,
            List<Bytes> kept,
            boolean locks,
            @Nullable Bytes mark) implements MapChange {
        @Override
        public int kind() {
            return 8;
        }

        @Override
        public void writeFields(Out out) {
            out.writeList(kept, (key, to) -> to.writeBytes(key)).writeBoolean(locks);
            if (mark != null) {
                out.writeBytes(mark);
            }
        }

        @Override
        public int size() {
            return 64 + (mark == null ? 0 : mark.length());
        }
    }

    /** The shard is gone from this partition, with all that it held: its map lives in another lane. */
    record Departed(Bytes map) implements MapChange {

        @Override
        public int kind() {
            return 10;
        }

        @Override
        public void writeFields(Out out) {}
    }

    /**
     * How far the shard has come from another lane. To release 0.1 it reads as a {@link Touched} of no key.
     *
     * @param chunks how many of this attempt's it has
     * @param carryover null until it has them all
     * @param sequence that of the change that completed it
     */
    record Arrival(
            Bytes map,
            MoveAttempt attempt,
            int chunks,
            @Nullable Carryover carryover,
            long sequence) implements MapChange {

        @Override
        public int kind() {
            return 1;
        }

        @Override
        public void writeFields(Out out) {
            attempt.writeTo(out.writeBytes(Bytes.EMPTY));
            Carryover.writeNullable(carryover, out.writeInt(chunks));
            out.writeLong(sequence);
        }

        public static Arrival read(Bytes map, In in) {
            return new Arrival(map, MoveAttempt.read(in), in.readInt(), Carryover.readNullable(in), in.readLong());
        }
    }
}
