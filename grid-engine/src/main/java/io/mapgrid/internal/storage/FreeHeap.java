package io.mapgrid.internal.storage;

import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongSupplier;

/**
 * Estimates how much of the heap would be free after a full collection.
 *
 * <p>The JVM's own figure counts garbage, evicted entries included, so evicting by it would empty a map. Here the
 * limited maps' bytes are known at every moment, and only the rest of the heap is measured. Every reading of it
 * includes some garbage, even one after a collection of the old generation, so the least since several such collections
 * ago is taken.
 */
public final class FreeHeap {

    private final LongSupplier mapBytes;
    private final long max = Runtime.getRuntime().maxMemory();
    private final List<MemoryPoolMXBean> pools = ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP)
            .toList();

    /** What lives long must fit the old generation, which some collectors fix at a part of the heap. */
    private final long mostLive = pools.stream()
                    .filter(pool -> !GarbageCollections.isYoung(pool))
                    .mapToLong(pool -> pool.getUsage().getMax())
                    .filter(size -> size > 0)
                    .max()
                    .orElse(max)
            / 10
            * 9;

    /** The least reading between one collection and the next, for the last few. */
    private final long[] leastRest = new long[8];

    private int latest;
    private volatile long rest;
    private long oldAfterCollection = usedAfterCollection(true);

    public FreeHeap(LongSupplier mapBytes) {
        this.mapBytes = mapBytes;
        Arrays.fill(leastRest, max);
        measure();
    }

    public long bytes() {
        long live = rest + mapBytes.getAsLong();
        return live > mostLive ? 0 : max - live;
    }

    public synchronized void measure() {
        long maps = mapBytes.getAsLong();
        long old = usedAfterCollection(true);
        if (old != oldAfterCollection) {
            oldAfterCollection = old;
            latest = (latest + 1) % leastRest.length;
            leastRest[latest] = old + usedAfterCollection(false) - maps;
        }
        Runtime runtime = Runtime.getRuntime();
        leastRest[latest] = Math.min(leastRest[latest], runtime.totalMemory() - runtime.freeMemory() - maps);
        rest = Math.max(0, Arrays.stream(leastRest).min().orElseThrow());
    }

    private long usedAfterCollection(boolean old) {
        long used = 0;
        for (MemoryPoolMXBean pool : pools) {
            MemoryUsage usage = GarbageCollections.isYoung(pool) == old ? null : pool.getCollectionUsage();
            used += usage == null ? 0 : usage.getUsed();
        }
        return used;
    }
}
