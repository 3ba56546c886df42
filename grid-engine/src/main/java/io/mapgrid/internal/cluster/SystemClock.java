package io.mapgrid.internal.cluster;

/** The JVM's clocks. */
final class SystemClock implements Clock {

    /** Two readings of the two clocks differ by rounding and by pauses, even if neither has been set. */
    private static final long JITTER = 100;

    private final long start = System.nanoTime();

    /** Starting from the wall time keeps moments before this member's start positive. */
    private final long origin = System.currentTimeMillis();

    private volatile long toWallTime;

    @Override
    public long now() {
        return now(System.nanoTime());
    }

    @Override
    public long now(long nanoTime) {
        return origin + (nanoTime - start) / 1_000_000;
    }

    @Override
    public long wallTime() {
        return System.currentTimeMillis();
    }

    /** Gives the same answer each time, until the wall clock is set or has drifted. */
    @Override
    public long toWallTime(long time) {
        long before = now();
        long wall = wallTime();
        long after = now();
        long offset = toWallTime;
        if (after - before <= 1 && Math.abs(wall - after - offset) > JITTER) {
            offset = wall - after;
            toWallTime = offset;
        }
        return time + offset;
    }
}
