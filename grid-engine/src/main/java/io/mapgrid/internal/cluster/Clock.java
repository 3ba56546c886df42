package io.mapgrid.internal.cluster;

/** A member's time. Deadlines use {@link #now()} alone and cross the network as durations, so clocks may differ. */
public interface Clock {

    /** Positive milliseconds that never go back, from an origin that means nothing to other members. */
    long now();

    /** As {@link #now()}, for a caller that has only just read {@link System#nanoTime()} and would not pay for it twice. */
    default long now(long nanoTime) {
        return now();
    }

    /** Milliseconds since 1970, for what people and stores see. */
    long wallTime();

    /** The moment {@code time} of {@link #now()} as a wall time. */
    default long toWallTime(long time) {
        return wallTime() - now() + time;
    }

    static Clock system() {
        return new SystemClock();
    }
}
