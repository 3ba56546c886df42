package io.mapgrid.internal.storage;

import io.mapgrid.internal.storage.GarbageCollections.Kind;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the live bytes on this JVM's heap, for all its members together. Thread-safe, and never blocks.
 *
 * <p>Entries and pending writes are <em>counted</em> as they come and go, so they are known at every moment. The
 * <em>rest</em> is what a garbage collection leaves beside them. Every such reading includes some garbage, so the least
 * of several is taken, and a full collection replaces them all.
 *
 * <p>Indexes and rounding make an entry take more than is counted. So as the counted bytes grow, an old reading is raised
 * with them, though never above what the latest collection has left.
 */
public final class LiveHeap {

    private record Reading(long rest, long counted) {}

    private static final LiveHeap OF_JVM = new LiveHeap();
    private static final int READINGS_KEPT = 8;

    /** How many bytes may go uncounted for each that is counted. */
    private static final int MOST_UNCOUNTED = 2;

    private final long max = Runtime.getRuntime().maxMemory();
    private final AtomicLong counted = new AtomicLong();
    private final ReentrantLock measuring = new ReentrantLock();

    // Guarded by the lock.
    private final @Nullable Reading[] readings = new Reading[READINGS_KEPT];
    private int newest;

    /** Made late, since the management beans are slow to load and most members start with a nearly empty heap. */
    private @Nullable GarbageCollections collections;

    private volatile long countedAtMeasurement;
    private volatile long rest;
    private volatile long restAtMost;
    private volatile long capacity = Long.MAX_VALUE;

    private LiveHeap() {}

    public static LiveHeap ofJvm() {
        return OF_JVM;
    }

    /** Counts bytes that have been taken or, if negative, given up. */
    public void add(long bytes) {
        if (Math.abs(counted.addAndGet(bytes) - countedAtMeasurement) > step() && measuring.tryLock()) {
            measureAndUnlock(false);
        }
    }

    public long counted() {
        return counted.get();
    }

    public long bytes() {
        return counted.get() + rest;
    }

    /** As {@link #bytes()}, if nothing that the latest collection left were garbage. */
    public long bytesAtMost() {
        return counted.get() + restAtMost;
    }

    /** What a full collection would leave free; nothing once the live bytes near the most that the collector can hold. */
    public long free() {
        long live = bytes();
        return live > capacity / 10 * 9 ? 0 : max - live;
    }

    public long max() {
        return max;
    }

    /** So little of the heap that it makes no difference. */
    public long step() {
        return max / 128;
    }

    /** The live bytes that a percentage of the heap stands for, as far as the collector can work with so much. */
    public long limit(int percentage) {
        return percentage == 100 ? Long.MAX_VALUE : Math.min(max / 100 * percentage, capacity);
    }

    /** Takes note of any collection that has ended, unless another thread is doing so. */
    public void measure() {
        if (measuring.tryLock()) {
            measureAndUnlock(false);
        }
    }

    /** As {@link #measure()}, for an answer that must be up to date and exact in {@link #limit}. May wait a moment. */
    public void measureNow() {
        measuring.lock();
        measureAndUnlock(true);
    }

    private void measureAndUnlock(boolean thorough) {
        try {
            // Until collections are read, all that is in use counts as live. Those that ended before then are never
            // reported.
            boolean unread = collections == null || readings[newest] == null;
            if (collections == null && (thorough || used() > max / 4)) {
                collections = new GarbageCollections();
                capacity = collections.capacity(max);
            }
            GarbageCollections.Reading polled = unread || collections == null ? null : collections.poll();
            // After the poll: an older figure could be less than what the collection has found live.
            long now = counted.get();
            long used = used();
            countedAtMeasurement = now;
            GarbageCollections.Reading collected = unread ? new GarbageCollections.Reading(Kind.FULL, used) : polled;
            restAtMost = Math.min(used - now, collected == null ? restAtMost : collected.used() - now);
            keep(new Reading(restAtMost, now), collected == null ? Kind.YOUNG : collected.kind());
            rest = Math.min(restAtMost, leastRest(now));
        } finally {
            measuring.unlock();
        }
    }

    private static long used() {
        Runtime runtime = Runtime.getRuntime();
        return runtime.totalMemory() - runtime.freeMemory();
    }

    private void keep(Reading reading, Kind kind) {
        Reading last = readings[newest];
        if (kind == Kind.FULL) {
            Arrays.fill(readings, null);
        } else if (kind == Kind.OLD) {
            newest = (newest + 1) % READINGS_KEPT;
        } else if (last != null && last.rest() <= reading.rest()) {
            // What a young collection leaves says something only if it is less.
            return;
        }
        readings[newest] = reading;
    }

    private long leastRest(long now) {
        long least = Long.MAX_VALUE;
        for (Reading reading : readings) {
            if (reading != null) {
                least = Math.min(least, reading.rest() + MOST_UNCOUNTED * Math.max(0, now - reading.counted()));
            }
        }
        return least;
    }
}
