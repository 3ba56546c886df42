package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Result;
import org.jspecify.annotations.Nullable;

/** What came of a write, as the number of its {@link Result}. */
public enum WriteOutcome {
    /** The key stayed locked for longer than the caller would wait. Any command that waits for a lock may end so. */
    LOCKED(-1),
    /** The condition did not hold. */
    UNCHANGED(0),
    /** Done, and there was no entry before. */
    WAS_ABSENT(1),
    /** Done, and there was an entry before. */
    WAS_PRESENT(2);

    private final long number;

    WriteOutcome(long number) {
        this.number = number;
    }

    public boolean is(Result result) {
        return result.number() == number;
    }

    Result with(@Nullable Bytes value) {
        return Result.of(number, value);
    }
}
