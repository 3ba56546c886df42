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
            case 0 -> Written.read(map, in);
            case 1 -> new Touched(map, in.readBytes());
            case 2 -> new Locked(map, in.readBytes(), in.readUuid(), in.readLong(), in.readLong(), in.readLong());
            case 3 -> new Unlocked(map, in.readBytes());
            case 4 -> new Intended(Written.read(map, in), Outcome.read(in));
            case 5 -> new Abandoned(map, in.readBytes());
            case 6 -> new Stored(map, in.readList(from -> new Backlog.Confirmation(from.readBytes(), from.readLong())));
            case 7 -> new Queued(map, in.readBytes(), in.readList(Queued.Item::read));
            case 8 -> new Cleared(map, in.readList(In::readBytes), in.readBoolean());
            case 9 -> Disputed.read(map, in);
            default -> throw new In.MalformedException("Unknown change " + kind);
        };
    }

    /** The key has this entry, or with a null image none. Ends any {@link Intended} of the key. */
    record Written(Bytes map, Bytes key, @Nullable Image image, int flags) implements MapChange {

        /** It becomes a pending write too. */
        static final int DIRTY = 1;
        /** The key's lock is released too. */
        static final int UNLOCK = 1 << 1;
        /** The value came from the store. */
        static final int LOADED = 1 << 2;
        /** It is written through to the store. */
        static final int THROUGH = 1 << 3;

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
            out.writeInt(flags);
        }

        static Written read(Bytes map, In in) {
            return new Written(map, in.readBytes(), Image.readNullable(in), in.readInt());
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

        record Item(@Nullable Bytes value, long expiresAt, long firstVersion, long version, long queuedAgo) {
            void writeTo(Out out) {
                out.writeBytes(value)
                        .writeLong(expiresAt)
                        .writeLong(firstVersion)
                        .writeLong(version)
                        .writeLong(queuedAgo);
            }

            static Item read(In in) {
                return new Item(in.readNullableBytes(), in.readLong(), in.readLong(), in.readLong(), in.readLong());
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
}
