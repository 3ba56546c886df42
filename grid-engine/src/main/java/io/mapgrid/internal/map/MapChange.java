package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Outcome;
import io.mapgrid.internal.persistence.Backlog;
import io.mapgrid.internal.persistence.Row;
import io.mapgrid.internal.storage.Entry;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Everything that can happen to a {@link Shard}. */
sealed interface MapChange extends Change {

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

    static MapChange read(In in) {
        int kind = in.readByte();
        Bytes map = in.readBytes();
        return switch (kind) {
            case 0 -> Written.read(map, in).pendingFor(readStores(in));
            case 1 -> {
                Bytes key = in.readBytes();
                yield in.hasMore() ? Arrival.read(map, in) : new Touched(map, key);
            }
            case 2 -> new Locked(map, in.readBytes(), in.readUuid(), in.readLong(), in.readLong(), in.readLong());
            case 3 -> new Unlocked(map, in.readBytes());
            case 4 -> new Intended(Written.read(map, in), Outcome.read(in));
            case 5 -> new Abandoned(map, in.readBytes());
            case 6 -> new Stored(map, in.readList(from -> new Backlog.Confirmation(from.readBytes(), from.readLong())));
            case 7 -> Queued.read(map, in);
            case 8 -> new Cleared(map, in.readList(In::readBytes), in.readBoolean());
            case 9 -> Disputed.read(map, in);
            case 10 -> new Departed(map);
            default -> throw new In.MalformedException("Unknown change " + kind);
        };
    }

    /** The ids of stores follow all that release 0.1 reads, and it sends none. */
    private static List<Long> readStores(In in) {
        return in.hasMore() ? in.readList(In::readLong) : List.of();
    }

    private static void writeStores(List<Long> stores, Out out) {
        out.writeList(stores, (id, to) -> to.writeLong(id));
    }

    /**
     * The key has this entry, or with a null image none. Ends any {@link Intended} of the key.
     *
     * @param stores those that it is accepted for, if it is {@link #DIRTY}
     */
    record Written(Bytes map, Bytes key, @Nullable Image image, int flags, List<Long> stores) implements MapChange {

        /** It becomes a pending write too. */
        static final int DIRTY = 1;
        /** The key's lock is released too. */
        static final int UNLOCK = 1 << 1;
        /** The value came from the store. */
        static final int LOADED = 1 << 2;
        /** It is written through to the store. */
        static final int THROUGH = 1 << 3;

        /** Where the two {@link Image.Origin}s lie in the flags on the wire, with two bits each. */
        private static final int ORIGINS = 4;

        private static final Image.Origin[] ORIGIN = Image.Origin.values();

        Written(Bytes map, Bytes key, @Nullable Image image, int flags) {
            this(map, key, image, flags, List.of());
        }

        /** As a pending write for those stores, if there are any. */
        Written pendingFor(List<Long> ids) {
            return ids.isEmpty() ? this : new Written(map, key, image, flags | DIRTY, ids);
        }

        boolean is(int flag) {
            return (flags & flag) != 0;
        }

        @Nullable
        Bytes value() {
            return image == null ? null : image.value();
        }

        @Override
        public int kind() {
            return 0;
        }

        @Override
        public int size() {
            return 32 + key.length() + (image == null ? 0 : image.value().length());
        }

        @Override
        public void writeFields(Out out) {
            Image.writeNullable(image, out.writeBytes(key));
            int origins = image == null
                    ? 0
                    : image.timeToLiveOf().ordinal() | image.maxIdleOf().ordinal() << 2;
            out.writeInt(flags | origins << ORIGINS);
        }

        @Override
        public void writeTo(Out out) {
            MapChange.super.writeTo(out);
            if (!stores.isEmpty()) {
                writeStores(stores, out);
            }
        }

        static Written read(Bytes map, In in) {
            Bytes key = in.readBytes();
            Image image = Image.readNullable(in);
            int flags = in.readInt();
            int origins = flags >> ORIGINS;
            return new Written(
                    map,
                    key,
                    image == null ? null : image.from(ORIGIN[origins & 3], ORIGIN[origins >> 2 & 3]),
                    flags & ((1 << ORIGINS) - 1));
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

    /** The owner is about to write this through to the store. If it dies, the next owner finishes the job. */
    record Intended(Written change, Outcome outcome) implements MapChange {
        @Override
        public Bytes map() {
            return change.map();
        }

        @Override
        public int kind() {
            return 4;
        }

        @Override
        public int size() {
            return change.size() + 32;
        }

        @Override
        public void writeFields(Out out) {
            change.writeFields(out);
            outcome.writeTo(out);
        }
    }

    /** The store refused what was {@link Intended}. */
    record Abandoned(Bytes map, Bytes key) implements MapChange {
        @Override
        public int kind() {
            return 5;
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(key);
        }
    }

    record Stored(Bytes map, List<Backlog.Confirmation> confirmations) implements MapChange {
        @Override
        public int kind() {
            return 6;
        }

        @Override
        public void writeFields(Out out) {
            out.writeList(
                    confirmations, (stored, to) -> to.writeBytes(stored.key()).writeLong(stored.version()));
        }
    }

    /** All of a key's pending writes, for a copy that is being filled. */
    record Queued(Bytes map, Bytes key, List<Item> writes) implements MapChange {

        record Item(
                @Nullable Bytes value,
                long expiresAt,
                long firstVersion,
                long version,
                long queuedAgo,
                List<Long> stores) {

            Item with(long first, long last, List<Long> ids) {
                return new Item(value, expiresAt, first, last, queuedAgo, ids);
            }

            void writeTo(Out out) {
                out.writeBytes(value)
                        .writeLong(expiresAt)
                        .writeLong(firstVersion)
                        .writeLong(version)
                        .writeLong(queuedAgo);
            }

            static Item read(In in) {
                return new Item(
                        in.readNullableBytes(), in.readLong(), in.readLong(), in.readLong(), in.readLong(), List.of());
            }
        }

        @Override
        public int kind() {
            return 7;
        }

        @Override
        public int size() {
            return writes.stream()
                    .mapToInt(item ->
                            32 + (item.value() == null ? 0 : item.value().length()))
                    .sum();
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(key).writeList(writes, Item::writeTo);
            writes.forEach(item -> writeStores(item.stores(), out));
        }

        static Queued read(Bytes map, In in) {
            Bytes key = in.readBytes();
            List<Item> writes = in.readList(Item::read);
            writes.replaceAll(item -> item.with(item.firstVersion(), item.version(), readStores(in)));
            return new Queued(map, key, writes);
        }
    }

    /** One of a shard's {@link Disputes}, for a copy that is being filled. */
    record Disputed(Bytes map, Bytes key, @Nullable Row row) implements MapChange {
        @Override
        public int kind() {
            return 9;
        }

        @Override
        public int size() {
            return 64 + (row == null || row.value() == null ? 0 : row.value().length());
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(key).writeBoolean(row != null);
            if (row != null) {
                out.writeBytes(row.value()).writeLong(row.expiresAt());
            }
        }

        static Disputed read(Bytes map, In in) {
            Bytes key = in.readBytes();
            return new Disputed(
                    map, key, in.readBoolean() ? new Row(key, in.readNullableBytes(), in.readLong()) : null);
        }
    }

    /** Every entry but those of {@code kept} is gone; with {@code locks}, so is every lock. Pending writes stay. */
    record Cleared(Bytes map, List<Bytes> kept, boolean locks) implements MapChange {
        @Override
        public int kind() {
            return 8;
        }

        @Override
        public void writeFields(Out out) {
            out.writeList(kept, (key, to) -> to.writeBytes(key)).writeBoolean(locks);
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
            Attempt attempt,
            int chunks,
            @Nullable Carryover carryover,
            long sequence) implements MapChange {

        boolean isUnderWay(long move) {
            return attempt.move() == move && carryover == null;
        }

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

        static Arrival read(Bytes map, In in) {
            return new Arrival(map, Attempt.read(in), in.readInt(), Carryover.readNullable(in), in.readLong());
        }
    }
}
