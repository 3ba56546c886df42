package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.definition.Protection;
import io.mapgrid.internal.partition.Command;
import io.mapgrid.internal.partition.Deadline;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Result;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What can be asked of a partition's owner about a map. Features add commands of their own through {@link MapWire}. */
public interface MapCommand extends Command {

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

    static void addReaders(MapWire wire) {
        wire.addCommand(0, (map, in) -> new Get(map, in.readBytes(), in.readEnum(Get.WANTS), in.readBoolean()));
        wire.addCommand(
                1,
                (map, in) -> new Write(
                        map,
                        in.readBytes(),
                        in.readNullableBytes(),
                        new WriteOptions(in.readInt()),
                        in.readNullableBytes(),
                        Lifetime.read(in),
                        in.readLong(),
                        in.hasMore() ? in.readLong() : 0));
        wire.addCommand(
                2, (map, in) -> new Expire(map, in.readBytes(), Lifetime.read(in), in.readBoolean(), in.readLong()));
        wire.addCommand(3, (map, in) -> new Lock(map, in.readBytes(), in.readLong(), in.readLong(), in.readBoolean()));
        wire.addCommand(4, (map, in) -> new Unlock(map, in.readBytes(), in.readLong(), in.readBoolean()));
        wire.addCommand(
                5,
                (map, in) -> new Execute(
                        map,
                        in.readBytes(),
                        in.readBytes(),
                        in.readNullableBytes(),
                        in.readBoolean(),
                        in.readBoolean(),
                        in.readLong(),
                        in.hasMore() && in.readBoolean() ? Deadline.readIfPresent(in) : null,
                        in.hasMore() ? in.readString() : null));
        wire.addCommand(9, (map, in) -> new Count(map));
        wire.addCommand(10, (map, in) -> new Page(map, in.readLong(), in.readInt(), in.readBoolean()));
        wire.addCommand(11, (map, in) -> new Clear(map, in.readBoolean(), in.hasMore() && in.readBoolean()));
    }

    /** Whether it runs also where the map has no shard yet. If not, its result there is {@link Result#NO}. */
    default boolean makesShard() {
        return this instanceof Keyed;
    }

    /** How many members it needs in reach. */
    default int quorum(Protection protection) {
        return writes() ? protection.writeQuorum() : protection.readQuorum();
    }

    /** For one partition, whether or not that serves the map. It is not sent on when the map changes lanes. */
    interface Pinned extends MapCommand {

        /** Under the monitor of the partition, which this member owns. The shard may have no owner. */
        void runOn(Shard shard, Ownership ownership, Invocation invocation);
    }

    /** A command about one key. Its {@code holder}, if it has one, is the lock that the caller believes it holds, or 0. */
    interface Keyed extends MapCommand {
        Bytes key();

        /** Whether a copy of the entry that the caller's member keeps may be outdated by it. */
        default boolean mayChangeEntry() {
            return writes();
        }
    }

    /** @param batched whether a miss may be loaded together with others */
    record Get(Bytes map, Bytes key, Want want, boolean batched) implements Keyed {

        /** The result is yes if there is an entry, or for {@code LOCK} a lock. */
        public enum Want {
            VALUE,
            PRESENCE,
            /** The entry's {@link WireEntry} after the read. */
            IMAGE,
            /** Its image, without loading it or counting as a use. */
            VIEW,
            /** Nothing, but it counts as a use. Never loads. */
            TOUCH,
            LOCK,
            /** The value for a near cache; see {@link MapHooks.CopySource}. */
            COPY,
            /** The same, and the caller is told of the map's changes from now on. */
            WATCHED_COPY
        }

        private static final Want[] WANTS = Want.values();

        @Override
        public int quorum(Protection protection) {
            return want == Want.LOCK ? protection.lockMinimumClusterSize() : protection.readQuorum();
        }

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
     * Sets the key's value, or removes it if that is null. The result has a {@link WriteOutcome}, and the old value
     * if that was asked for.
     *
     * @param expected if not null, the bytes that the entry must have
     * @param expectedVersion if not 0, the version that the entry must have as well; release 0.1 ignores it
     */
    record Write(
            Bytes map,
            Bytes key,
            @Nullable Bytes value,
            WriteOptions options,
            @Nullable Bytes expected,
            Lifetime lifetime,
            long holder,
            long expectedVersion)
            implements Keyed {

        public Write(
                Bytes map,
                Bytes key,
                @Nullable Bytes value,
                WriteOptions options,
                @Nullable Bytes expected,
                Lifetime lifetime,
                long holder) {
            this(map, key, value, options, expected, lifetime, holder, 0);
        }

        public boolean has(WriteOption option) {
            return options.has(option);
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
            lifetime.writeTo(out.writeBytes(value).writeInt(options.bits()).writeBytes(expected));
            out.writeLong(holder);
            if (expectedVersion != 0) {
                out.writeLong(expectedVersion);
            }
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
     * The result has the fencing token, or is {@link WriteOutcome#LOCKED}.
     *
     * @param lease milliseconds, 0 for none, or {@link Lifetime#KEEP}
     * @param reads whether the result has the value too, loaded if need be
     */
    record Lock(Bytes map, Bytes key, long holder, long lease, boolean reads) implements Keyed {

        static Result granted(long token, @Nullable Bytes value) {
            return Result.of(token, value);
        }

        public static long tokenIn(Result granted) {
            return granted.number();
        }

        @Override
        public int quorum(Protection protection) {
            return reads ? protection.writeQuorum() : protection.lockMinimumClusterSize();
        }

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
     * The result is yes if the holder had the lock.
     *
     * @param holder 0 for whoever has it
     * @param keep only checks, as the holder has entered more than once
     */
    record Unlock(Bytes map, Bytes key, long holder, boolean keep) implements Keyed {

        /** A function's lock needed no such minimum. */
        @Override
        public int quorum(Protection protection) {
            return holder < 0 ? 0 : protection.lockMinimumClusterSize();
        }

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
     * Runs an entry processor. The result is yes if it ran, and its value what it returned.
     *
     * @param filter if not null, a predicate that the entry must be there for and still match
     * @param deadline that of the bulk call which it is a part of, if any
     * @param executor the name that the processor gives, if it is to be offloaded
     */
    record Execute(
            Bytes map,
            Bytes key,
            Bytes processor,
            @Nullable Bytes filter,
            boolean readOnly,
            boolean ignoresLock,
            long holder,
            @Nullable Deadline deadline,
            @Nullable String executor)
            implements Keyed {
        /** Whether it is one of many of a call, also if that comes from release 0.1. */
        boolean isBulk() {
            return ignoresLock;
        }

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
            out.writeBoolean(deadline != null);
            if (deadline != null) {
                deadline.writeTo(out);
            }
            if (executor != null) {
                out.writeString(executor);
            }
        }
    }

    /** A command about the whole shard that changes nothing. */
    interface OfShard extends MapCommand {
        @Override
        default boolean writes() {
            return false;
        }
    }

    record Count(Bytes map) implements OfShard {

        /** The sum of the results of this command, or of {@link Clear}. */
        public static long entriesIn(List<Result> results) {
            return results.stream().mapToLong(Result::number).sum();
        }

        @Override
        public int kind() {
            return 9;
        }

        @Override
        public void writeFields(Out out) {}
    }

    /** The result has the next cursor, and as its value the keys, each with its value if those are wanted. */
    record Page(Bytes map, long cursor, int limit, boolean values) implements OfShard {

        static final Result NONE_LEFT = Result.of(-1, null);

        public static boolean isLast(Result page) {
            return page.number() < 0;
        }

        public static long cursorAfter(Result page) {
            return page.number();
        }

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
     * @param evicts whether the entries count as evicted, and not as removed
     */
    record Clear(Bytes map, boolean destroy, boolean evicts) implements MapCommand {
        @Override
        public int kind() {
            return 11;
        }

        @Override
        public void writeFields(Out out) {
            out.writeBoolean(destroy).writeBoolean(evicts);
        }
    }

    /** Whether it may bring a new value from a caller, rather than repeat, load or merge one that was accepted before. */
    default boolean isCallersWrite() {
        return this instanceof Write write ? write.value() != null : this instanceof Execute && writes();
    }

    @Override
    default Object group() {
        return map();
    }
}
