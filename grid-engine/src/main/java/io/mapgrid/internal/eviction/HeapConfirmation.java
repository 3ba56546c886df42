package io.mapgrid.internal.eviction;

import io.mapgrid.internal.storage.LiveHeap;

/**
 * Asks the JVM for a garbage collection before maps are refused, so that none is refused for garbage. It keeps those
 * collections to a small part of the time. Thread-safe, though only one thread at a time may {@link #collect}.
 */
final class HeapConfirmation {

    private static final long SHORTEST_PAUSE_NANOS = 1_000_000_000;
    private static final int PAUSE_PER_COLLECTION = 20;

    /** While the heap stays full and nobody asks for room, it is checked so much less often. */
    private static final int WHILE_UNASKED = 16;

    private final LiveHeap heap;
    private volatile boolean foundRoom = true;
    private volatile long countedThen = Long.MIN_VALUE / 2;
    private volatile long endedAt = System.nanoTime();
    private volatile long pause;

    HeapConfirmation(LiveHeap heap) {
        this.heap = heap;
    }

    /** @param asked whether a write waits for the answer */
    boolean isDue(boolean asked) {
        return (foundRoom && heap.counted() - countedThen > heap.step())
                || System.nanoTime() - endedAt > (asked || foundRoom ? pause : pause * WHILE_UNASKED);
    }

    void collect(long limit) {
        long start = System.nanoTime();
        System.gc();
        heap.measureNow();
        long now = System.nanoTime();
        pause = Math.max(SHORTEST_PAUSE_NANOS, PAUSE_PER_COLLECTION * (now - start));
        countedThen = heap.counted();
        foundRoom = heap.bytes() < limit;
        endedAt = now;
    }
}
