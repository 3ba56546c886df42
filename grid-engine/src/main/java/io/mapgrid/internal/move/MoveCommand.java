package io.mapgrid.internal.move;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Carryover;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.MoveAttempt;
import io.mapgrid.internal.shard.Shard;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** From the owner of a shard that leaves its lane, to the owner of the partition that is to take it. */
interface MoveCommand extends MapCommand.Pinned {

    static void addReaders(MapWire wire) {
        wire.addCommand(
                14, (map, in) -> new Prepare(map, MoveAttempt.read(in), Lane.withId(in.readInt()), in.readLong()));
        wire.addCommand(
                15,
                (map, in) -> new Transfer(
                        map,
                        MoveAttempt.read(in),
                        in.readInt(),
                        in.readList(from -> wire.readChange(from.readSection())),
                        Carryover.readNullable(in)));
    }

    /** How a move stands, as the receiving partition tells it. */
    enum Standing {
        /** The map is served there. */
        ARRIVED,
        /** The asking shard is still the map's, and may send itself. */
        READY,
        /** The asking shard is still the map's, but must ask again before it sends itself. */
        NOT_READY,
        /** A later attempt has begun, or the move is over. */
        OUTDATED;

        Result toResult() {
            return Result.of(-ordinal(), null);
        }

        /** @param fork the last change of the asking shard that came along */
        static Result arrived(long fork) {
            return Result.of(fork, null);
        }

        static Standing of(Result result) {
            return result.failed() ? OUTDATED : values()[(int) Math.max(0, -result.number())];
        }

        static long forkIn(Result arrived) {
            return arrived.number();
        }
    }

    /**
     * Voids earlier attempts, and asks how the move stands. The result is a {@link Standing}.
     *
     * @param sequence the latest of the asking partition
     */
    record Prepare(Bytes map, MoveAttempt attempt, Lane from, long sequence) implements MoveCommand {

        @Override
        public void runOn(Shard shard, Ownership ownership, Invocation invocation) {
            ShardArrivals.prepare(shard, ownership, invocation, this);
        }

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
     * A piece of the shard. The result is yes if it was taken.
     *
     * @param carryover with the last piece
     */
    record Transfer(
            Bytes map,
            MoveAttempt attempt,
            int chunk,
            List<MapChange> changes,
            @Nullable Carryover carryover) implements MoveCommand {

        @Override
        public void runOn(Shard shard, Ownership ownership, Invocation invocation) {
            ShardArrivals.take(shard, ownership, invocation, this);
        }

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
