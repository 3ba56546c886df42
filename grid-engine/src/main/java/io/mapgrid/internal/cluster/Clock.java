package io.mapgrid.internal.cluster;

/** A member's time. Deadlines use {@link #now()} alone and cross the network as durations, so clocks may differ. */
public interface Clock {

    /** Positive milliseconds that never go back, from an origin that means nothing to other members. */
    long now();

    /** Milliseconds since 1970, for what people and stores see. */
    long wallTime();

    /** The moment {@code time} of {@link #now()} as a wall time. */
    default long toWallTime(long time) {
        return wallTime() - now() + time;
    }

    static Clock system() {
        long start = System.nanoTime();
        // Starting from the wall time keeps moments before this member's start positive.
        long origin = System.currentTimeMillis();
        return new Clock() {
            @Override
            public long now() {
                return origin + (System.nanoTime() - start) / 1_000_000;
            }

            @Override
            public long wallTime() {
                return System.currentTimeMillis();
            }
        };
    }
}
