package io.mapgrid.internal.storage;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Counts the uses of one map on one member, so that entries in different partitions can be compared.
 *
 * <p>An entry's <em>stamp</em> holds the tick of its last use and how often it has been used. The count halves whenever
 * the clock passes into a new age, so that what was popular long ago does not stay for ever. Halving is worked out when
 * a stamp is read; no pass over the entries is needed.
 */
final class UseClock {

    private static final int COUNT_BITS = 8;
    private static final int MOST_USES = (1 << COUNT_BITS) - 1;
    private static final int TICK_BITS = 54;
    private static final int USES_PER_ENTRY_IN_AN_AGE = 32;

    private final AtomicLong ticks = new AtomicLong();
    /** Nothing ages until the map has been full once. */
    private volatile int ageBits = TICK_BITS;

    /** The stamp of an entry that is new here, and was read {@code hits} times elsewhere. */
    long first(int hits) {
        return ticks.incrementAndGet() << COUNT_BITS | (Math.min(hits, MOST_USES - 1) + 1);
    }

    long next(long stamp) {
        long tick = ticks.incrementAndGet();
        return tick << COUNT_BITS | Math.min(count(stamp, tick) + 1, MOST_USES);
    }

    /** How often the entry has been used, as of now. */
    int count(long stamp) {
        return count(stamp, ticks.get());
    }

    static long tickOf(long stamp) {
        return stamp >>> COUNT_BITS;
    }

    /** Sets the length of an age to suit a map that holds this many entries when it is full. */
    void suit(long entries) {
        int bits = Long.SIZE - Long.numberOfLeadingZeros(Math.max(entries, 16) * USES_PER_ENTRY_IN_AN_AGE) - 1;
        if (bits != ageBits) {
            ageBits = bits;
        }
    }

    private int count(long stamp, long tick) {
        int bits = ageBits;
        long ages = (tick >>> bits) - (tickOf(stamp) >>> bits);
        return (int) (stamp & MOST_USES) >>> (int) Math.min(ages, COUNT_BITS);
    }
}
