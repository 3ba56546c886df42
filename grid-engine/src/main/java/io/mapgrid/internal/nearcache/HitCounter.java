package io.mapgrid.internal.nearcache;

import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;

/**
 * An exact counter for a path so short that an atomic instruction would be half of it. The first thread to come to a
 * cell keeps it, and as its only writer needs none. Threads that find their cell taken share a {@link LongAdder}.
 */
final class HitCounter {

    private static final int CELLS = 64;

    /** A cell is a thread's id and its count, on a cache line of their own. */
    private static final int WIDTH = 8;

    private final AtomicLongArray cells = new AtomicLongArray(CELLS * WIDTH);
    private final LongAdder shared = new LongAdder();

    void increment() {
        long thread = Thread.currentThread().getId();
        int cell = (int) (thread & (CELLS - 1)) * WIDTH;
        long keeper = cells.getOpaque(cell);
        if (keeper == thread || (keeper == 0 && cells.compareAndSet(cell, 0, thread))) {
            cells.setOpaque(cell + 1, cells.getPlain(cell + 1) + 1);
        } else {
            shared.increment();
        }
    }

    long sum() {
        return shared.sum()
                + IntStream.range(0, CELLS)
                        .mapToLong(cell -> cells.get(cell * WIDTH + 1))
                        .sum();
    }
}
