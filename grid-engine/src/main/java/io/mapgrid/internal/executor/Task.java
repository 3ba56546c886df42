package io.mapgrid.internal.executor;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.codec.Text;

/**
 * A task as it is sent.
 *
 * @param awaited whether it is a {@code Callable} whose caller has a future, and not a {@code Runnable}
 */
record Task(String executor, boolean awaited, Bytes code) {

    // The topics. Each message starts with the caller's number for the task.
    static final String RUN = "task-run";
    static final String OUTCOME = "task-outcome";
    static final String CANCEL = "task-cancel";
    static final String FORGET = "task-forget";

    Bytes toBytes(long number) {
        return new Out(code.length() + 64)
                .writeLong(number)
                .writeString(executor)
                .writeBoolean(awaited)
                .writeBytes(code)
                .toBytes();
    }

    /** Reads what follows the number. */
    static Task read(In in) {
        return new Task(in.readString(), in.readBoolean(), in.readBytes().compact());
    }

    @Override
    public String toString() {
        return "task of executor '" + Text.printable(executor) + "'";
    }
}
