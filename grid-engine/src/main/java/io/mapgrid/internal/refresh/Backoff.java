package io.mapgrid.internal.refresh;

/** How long a key is left alone after its refresh has failed. */
final class Backoff {

    static final long LONGEST = 60_000;

    private static final long FIRST = 1000;

    private Backoff() {}

    /** In milliseconds, after so many failures in a row. */
    static long after(int failures) {
        return Math.min(LONGEST, FIRST << Math.min(failures - 1, 10));
    }
}
