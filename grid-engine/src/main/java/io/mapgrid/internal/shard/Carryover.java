package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.CallId;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Outcome;
import io.mapgrid.internal.partition.Result;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a shard brings from another lane besides its content.
 *
 * @param sequence the last change of the partition that it left
 * @param position see {@link Shard#positionOf}, which must go on rising
 * @param outcomes of the calls that their callers may repeat
 */
public record Carryover(Lane lane, long sequence, long position, List<Outcome> outcomes) {

    @Nullable
    Result resultOf(CallId call) {
        return outcomes.stream()
                .filter(outcome -> outcome.call().equals(call))
                .map(Outcome::result)
                .findAny()
                .orElse(null);
    }

    /** The last change of a copy that this carryover includes, or 0 if that copy is of another partition or began apart. */
    public long forkWith(Lane otherLane, long otherSequence) {
        return lane.equals(otherLane) && sequence >>> 32 == otherSequence >>> 32 ? sequence : 0;
    }

    public static void writeNullable(@Nullable Carryover carryover, Out out) {
        out.writeBoolean(carryover != null);
        if (carryover != null) {
            out.writeInt(carryover.lane.id())
                    .writeLong(carryover.sequence)
                    .writeLong(carryover.position)
                    .writeList(carryover.outcomes, Outcome::writeTo);
        }
    }

    public static @Nullable Carryover readNullable(In in) {
        return in.readBoolean()
                ? new Carryover(
                        Lane.withId(in.readInt()), in.readLong(), in.readLong(), in.readList(Carryover::readOutcome))
                : null;
    }

    /** It outlives the message that brought it. */
    private static Outcome readOutcome(In in) {
        Outcome outcome = Outcome.read(in);
        Result result = outcome.result();
        return result.value() == null
                ? outcome
                : new Outcome(
                        outcome.call(),
                        new Result(
                                result.failed(), result.number(), result.value().compact()));
    }
}
