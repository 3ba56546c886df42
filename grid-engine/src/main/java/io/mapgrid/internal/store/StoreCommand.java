package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.definition.Protection;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapWire;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The commands that concern a map's store. */
interface StoreCommand extends MapCommand {

    static void addReaders(MapWire wire) {
        wire.addCommand(
                6, (map, in) -> new Load(map, in.readBytes(), in.readBoolean(), in.hasMore() && in.readBoolean()));
        wire.addCommand(8, (map, in) -> new Rewrite(map, in.readBytes()));
        wire.addCommand(12, (map, in) -> new Flush(map, in.readLong()));
        wire.addCommand(13, (map, in) -> new UnstoredKeys(map));
        wire.addCommand(16, (map, in) -> new ListRefused(map, in.readInt()));
        wire.addCommand(
                17,
                (map, in) -> new SettleRefused(
                        map, in.readBytes(), in.readLong(), in.readEnum(SettleRefused.Action.values())));
    }

    /**
     * Loads a key as part of a batch. The result is no if the map has used up the memory that it may take.
     *
     * @param intercepted whether a user asked for it, so that the row passes the map's interceptors as a write does
     */
    record Load(Bytes map, Bytes key, boolean replace, boolean intercepted) implements StoreCommand, Keyed {

        static boolean foundMapFull(Result result) {
            return !result.isYes();
        }

        @Override
        public boolean mayChangeEntry() {
            return true;
        }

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
            out.writeBoolean(replace).writeBoolean(intercepted);
        }
    }

    /** Gives the store the key's value again, as a former owner may have written over it. */
    record Rewrite(Bytes map, Bytes key) implements StoreCommand, Keyed {
        @Override
        public int kind() {
            return 8;
        }

        @Override
        public void writeFields(Out out) {}
    }

    /** Hurries pending writes and says how they stand; see {@link MapFlush}.  */
    record Flush(Bytes map, long upTo) implements StoreCommand, OfShard {

        static final long BEGIN = -1;

        /**
         * The answer of a shard that has pending writes.
         *
         * @param keys some of those that are outstanding or, if none is, those that failed
         */
        record Progress(long upTo, long outstanding, List<Bytes> keys, String lastFailure) {

            Result toResult() {
                return Result.of(
                        outstanding,
                        new Out()
                                .writeLong(upTo)
                                .writeList(keys, (key, to) -> to.writeBytes(key))
                                .writeString(lastFailure)
                                .toBytes());
            }

            static @Nullable Progress in(Result result) {
                if (result.value() == null) {
                    return null;
                }
                In in = new In(result.value());
                return new Progress(in.readLong(), result.number(), in.readList(In::readBytes), in.readString());
            }
        }

        @Override
        public int quorum(Protection protection) {
            return 0;
        }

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
    record UnstoredKeys(Bytes map) implements StoreCommand, OfShard {
        @Override
        public int kind() {
            return 13;
        }

        @Override
        public void writeFields(Out out) {}
    }

    /** The result's value is up to {@code most} of the shard's {@link Refusal}s. */
    record ListRefused(Bytes map, int most) implements StoreCommand, OfShard {

        @Override
        public int quorum(Protection protection) {
            return 0;
        }

        @Override
        public int kind() {
            return 16;
        }

        @Override
        public void writeFields(Out out) {
            out.writeInt(most);
        }
    }

    /** Acts on the pending write that has this version. The result's number is the position of an {@link Answer}. */
    record SettleRefused(Bytes map, Bytes key, long version, Action action) implements StoreCommand, Keyed {

        enum Action {
            RETRY,
            AWAIT_RETRY,
            DISCARD
        }

        enum Answer {
            NOT_PENDING,
            IN_PROGRESS,
            REFUSED,
            DISCARDED;

            Result toResult() {
                return Result.of(ordinal(), null);
            }

            static Answer in(Result result) {
                return values()[(int) result.number()];
            }
        }

        @Override
        public int kind() {
            return 17;
        }

        @Override
        public void writeFields(Out out) {
            out.writeLong(version).writeEnum(action);
        }
    }
}
