package io.mapgrid.internal.call;

/** Counts and times one kind of call on its caller. */
public interface CallTimer {

    /** {@link System#nanoTime()}, or 0 if nothing is counted. */
    long start();

    /** @param start what {@link #start} gave */
    void end(long start, int calls);

    default void end(long start) {
        end(start, 1);
    }
}
