package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a command; the command says what its parts mean.
 *
 * @param failed if so, {@code value} is the encoded failure
 */
public record Result(boolean failed, long number, @Nullable Bytes value) {

    public static final Result NO = new Result(false, 0, null);
    public static final Result YES = new Result(false, 1, null);

    public static Result of(boolean flag) {
        return flag ? YES : NO;
    }

    public static Result of(long number, @Nullable Bytes value) {
        return new Result(false, number, value);
    }

    public static Result failure(Bytes encoded) {
        return new Result(true, 0, encoded);
    }

    /** Whether it is {@link #YES}, with or without a value. */
    public boolean isYes() {
        return !failed && number == 1;
    }

    public static Result yes(@Nullable Bytes value) {
        return new Result(false, 1, value);
    }

    public void writeTo(Out out) {
        out.writeBoolean(failed).writeLong(number).writeBytes(value);
    }

    public static Result read(In in) {
        return new Result(in.readBoolean(), in.readLong(), in.readNullableBytes());
    }
}
