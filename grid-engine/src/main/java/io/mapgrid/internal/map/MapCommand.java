package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.partition.Command;
import io.mapgrid.internal.partition.Lane;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Everything that can be asked of a partition's owner about a map. */
sealed interface MapCommand extends Command {

    /** The map's name in UTF-8. */
    Bytes map();

    /** A command's number on the wire; it is written first, then the map and any key, then the fields. */
    int kind();

    void writeFields(Out out);

    @Override
    default boolean writes() {
        return true;
    }

    @Override
    default int size() {
        return 64;
    }

    @Override
    default String describe() {
        String name = new String(map().array(), map().offset(), map().length(), StandardCharsets.UTF_8);
        return "a " + (writes() ? "write to" : "read of") + " map '" + Text.printable(name) + "'";
    }

    @Override
    default void writeTo(Out out) {
        out.writeByte(kind()).writeBytes(map());
        if (this instanceof Keyed keyed) {
            out.writeBytes(keyed.key());
        }
        writeFields(out);
    }

    static MapCommand read(In in) {
        int kind = in.readByte();
        Bytes map = in.readBytes();
        return switch (kind) {
            case 0 -> new Get(map, in.readBytes(), in.readEnum(Get.WANTS), in.readBoolean());
            case 1 ->
                new Write(
                        map,
                        in.readBytes(),
                        in.readNullableBytes(),
                        in.readInt(),
                        in.readNullableBytes(),
                        Lifetime.read(in),
                        in.readLong());
            case 2 -> new Expire(map, in.readBytes(), Lifetime.read(in), in.readBoolean(), in.readLong());
            case 3 -> new Lock(map, in.readBytes(), in.readLong(), in.readLong(), in.readBoolean());
            case 4 -> new Unlock(map, in.readBytes(), in.readLong(), in.readBoolean());
            case 5 ->
                new Execute(
                        map,
                        in.readBytes(),
                        in.readBytes(),
                        in.readNullableBytes(),
                        in.readBoolean(),
                        in.readBoolean(),
                        in.readLong());
            case 6 -> new Load(map, in.readBytes(), in.readBoolean());
            case 7 -> new Merge(map, in.readBytes(), Image.readNullable(in), in.readBoolean(), in.readLong());
            case 8 -> new Rewrite(map, in.readBytes());
            case 9 -> new Count(map);
            case 10 -> new Page(map, in.readLong(), in.readInt(), in.readBoolean());
            case 11 -> new Clear(map, in.readBoolean());
            case 12 -> new Flush(map, in.readLong());
            case 13 -> new Dirty(map);
            case 14 -> new Prepare(map, Attempt.read(in), Lane.withId(in.readInt()), in.readLong());
            case 15 ->
                new Transfer(
                        map,
                        Attempt.read(in),
                        in.readInt(),
                        in.readList(from -> MapChange.read(from.readSection())),
                        Carryover.readNullable(in));
            default -> throw new In.MalformedException("Unknown command " + kind);
        };
    }

    /** A command about one key. Its {@code holder}, if it has one, is the lock that the caller believes it holds, or 0. */
    sealed interface Keyed extends MapCommand {
        Bytes key();
    }

    /** @param batched whether a miss may be loaded together with others */
    record Get(Bytes map, Bytes key, Want want, boolean batched) implements Keyed {

        /** The result's number is 1 if there is an entry, or for {@code LOCK} a lock. */
        enum Want {
            VALUE,
            PRESENCE,
            /** The entry's {@link Image} after the read. */
            IMAGE,
            /** Its image, without loading it or counting as a use. */
            VIEW,
            /** Nothing, but it counts as a use. Never loads. */
            TOUCH,
            LOCK,
            /** The value for a near cache; see {@link NearCaching#COPYABLE}. */
            COPY,
            /** The same, and the caller is told of the map's changes from now on. */
            WATCHED_COPY
        }

        private static final Want[] WANTS = Want.values();

        @Override
        public int kind() {
            return 0;
        }

        @Override
        public boolean writes() {
            return false;
        }

        @Override
        public void writeFields(Out out) {
            out.writeEnum(want).writeBoolean(batched);
        }
    }

    /**
     * Sets the key's value, or removes it if that is null. The result's number is one of the constants below that are
     * not flags, and its value the old one if that was asked for.
     *
     * @param expected if not null, the bytes that the entry must have
     */
    record Write(
            Bytes map,
            Bytes key,
            @Nullable Bytes value,
            int flags,
            @Nullable Bytes expected,
            Lifetime lifetime,
            long holder)
            implements Keyed {

        static final int IF_ABSENT = 1;
        static final int IF_PRESENT = 1 << 1;
        static final int RETURN_OLD = 1 << 2;
        /** A miss is loaded first. */
        static final int LOAD_OLD = 1 << 3;
        /** The store is left alone; a removal is then an eviction. */
        static final int MEMORY_ONLY = 1 << 4;
        /** Releases the holder's lock in the same step. */
        static final int UNLOCK = 1 << 5;
        /** Part of a clear: it raises no event, and may reach the store in a batch. */
        static final int CLEARING = 1 << 6;
        /** A key that a user has locked is left alone. */
        static final int SKIP_LOCKED = 1 << 7;

        /** The condition did not hold. */
        static final long UNCHANGED = 0;
        /** Done, and there was no entry before. */
        static final long WAS_ABSENT = 1;
        /** Done, and there was an entry before. */
        static final long WAS_PRESENT = 2;
        /** The key stayed locked for longer than the caller would wait. */
        static final long LOCKED = -1;

        boolean is(int flag) {
            return (flags & flag) != 0;
        }

        @Override
        public int kind() {
            return 1;
        }

        @Override
        public int size() {
            return 64 + key.length() + (value == null ? 0 : value.length());
        }

        @Override
        public void writeFields(Out out) {
            lifetime.writeTo(out.writeBytes(value).writeInt(flags).writeBytes(expected));
            out.writeLong(holder);
        }
    }

    /** Gives an entry a new lifetime, from now. */
    record Expire(Bytes map, Bytes key, Lifetime lifetime, boolean onlyIfImmortal, long holder) implements Keyed {
        @Override
        public int kind() {
            return 2;
        }

        @Override
        public void writeFields(Out out) {
            lifetime.writeTo(out);
            out.writeBoolean(onlyIfImmortal).writeLong(holder);
        }
    }

    /**
     * The result's number is the fencing token, or {@link Write#LOCKED}.
     *
     * @param lease milliseconds, 0 for none, or {@link Lifetime#KEEP}
     * @param reads whether the result has the value too, loaded if need be
     */
    record Lock(Bytes map, Bytes key, long holder, long lease, boolean reads) implements Keyed {
        @Override
        public int kind() {
            return 3;
        }

        @Override
        public void writeFields(Out out) {
            out.writeLong(holder).writeLong(lease).writeBoolean(reads);
        }
    }

    /**
     * The result's number is 1 if the holder had the lock.
     *
     * @param holder 0 for whoever has it
     * @param keep only checks, as the holder has entered more than once
     */
    record Unlock(Bytes map, Bytes key, long holder, boolean keep) implements Keyed {
        @Override
        public int kind() {
            return 4;
        }

        @Override
        public void writeFields(Out out) {
            out.writeLong(holder).writeBoolean(keep);
        }
    }

    /**
     * Runs an entry processor. The result's number is 1 if it ran, and its value what it returned.
     *
     * @param filter if not null, a predicate that the entry must be there for and still match
     */
    record Execute(
            Bytes map,
            Bytes key,
            Bytes processor,
            @Nullable Bytes filter,
            boolean readOnly,
            boolean ignoresLock,
            long holder)
            implements Keyed {
        @Override
        public int kind() {
            return 5;
        }

        @Override
        public boolean writes() {
            return !readOnly;
        }

        @Override
        public int size() {
            return 64 + key.length() + processor.length();
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(processor)
                    .writeBytes(filter)
                    .writeBoolean(readOnly)
                    .writeBoolean(ignoresLock)
                    .writeLong(holder);
        }
    }

    /** Loads a key as part of a batch. */
    record Load(Bytes map, Bytes key, boolean replace) implements Keyed {
        @Override
        public int kind() {
            return 6;
        }

        @Override
        public boolean writes() {
            return false;
        }

        @Override
        public void writeFields(Out out) {
            out.writeBoolean(replace);
        }
    }

    /**
     * Offers what the losing side of a split made of a key.
     *
     * @param image null for a removal
     * @param dirty whether the store has yet to get it
     * @param fork the last sequence number that both sides share, or {@link #OTHER_LANE}
     */
    record Merge(Bytes map, Bytes key, @Nullable Image image, boolean dirty, long fork) implements Keyed {

        /** The offer comes from a lane that the map has left, whose sequence numbers mean nothing in this one. */
        static final long OTHER_LANE = -1;

        @Override
        public int kind() {
            return 7;
        }

        @Override
        public int size() {
            return 64 + key.length() + (image == null ? 0 : image.value().length());
        }

        @Override
        public void writeFields(Out out) {
            Image.writeNullable(image, out);
            out.writeBoolean(dirty).writeLong(fork);
        }
    }

    /** Gives the store the key's value again, as a former owner may have written over it. */
    record Rewrite(Bytes map, Bytes key) implements Keyed {
        @Override
        public int kind() {
            return 8;
        }

        @Override
        public void writeFields(Out out) {}
    }

    /** A command about the whole shard that changes nothing. */
    sealed interface Survey extends MapCommand {
        @Override
        default boolean writes() {
            return false;
        }
    }

    record Count(Bytes map) implements Survey {
        @Override
        public int kind() {
            return 9;
        }

        @Override
        public void writeFields(Out out) {}
    }

    /** The result's number is the next cursor or -1, and its value the keys, each with its value if those are wanted. */
    record Page(Bytes map, long cursor, int limit, boolean values) implements Survey {
        @Override
        public int kind() {
            return 10;
        }

        @Override
        public void writeFields(Out out) {
            out.writeLong(cursor).writeInt(limit).writeBoolean(values);
        }
    }

    /**
     * Drops the entries that are not locked from memory. The result's number is how many, and its value the keys that
     * were in use and must be dropped one by one.
     *
     * @param destroy drops the locks too
     */
    record Clear(Bytes map, boolean destroy) implements MapCommand {
        @Override
        public int kind() {
            return 11;
        }

        @Override
        public void writeFields(Out out) {
            out.writeBoolean(destroy);
        }
    }

    /** Hurries pending writes and says how they stand; see {@link Flushing}. With {@code upTo} -1 it begins. */
    record Flush(Bytes map, long upTo) implements Survey {
        @Override
        public int kind() {
            return 12;
        }

        @Override
        public void writeFields(Out out) {
            out.writeLong(upTo);
        }
    }

    /** The result's value is the keys that are on their way to the store but no longer in memory. */
    record Dirty(Bytes map) implements Survey {
        @Override
        public int kind() {
            return 13;
        }

        @Override
        public void writeFields(Out out) {}
    }

    /** From the owner of a shard that leaves its lane, to the owner of the partition that is to take it. */
    sealed interface Moving extends MapCommand {
        Attempt attempt();
    }

    /**
     * Voids earlier attempts, and asks how the move stands. The result's number is one of the constants below, or else the
     * map is served here and the number is the last change of the asking shard that came along.
     *
     * @param sequence the latest of the asking partition
     */
    record Prepare(Bytes map, Attempt attempt, Lane from, long sequence) implements Moving {

        /** The asking shard is still the map's, and may send itself. */
        static final long READY = -1;

        /** The asking shard is still the map's, but must ask again before it sends itself. */
        static final long NOT_READY = -2;

        /** A later attempt has begun, or the move is over. */
        static final long OUTDATED = -3;

        @Override
        public int kind() {
            return 14;
        }

        @Override
        public void writeFields(Out out) {
            attempt.writeTo(out);
            out.writeInt(from.id()).writeLong(sequence);
        }
    }

    /**
     * A piece of the shard. The result's number is 1 if it was taken.
     *
     * @param carryover with the last piece
     */
    record Transfer(
            Bytes map,
            Attempt attempt,
            int chunk,
            List<MapChange> changes,
            @Nullable Carryover carryover) implements Moving {

        @Override
        public int kind() {
            return 15;
        }

        @Override
        public void writeFields(Out out) {
            attempt.writeTo(out);
            out.writeInt(chunk).writeList(changes, (change, to) -> {
                int section = to.beginSection();
                change.writeTo(to);
                to.endSection(section);
            });
            Carryover.writeNullable(carryover, out);
        }
    }
}
