package io.mapgrid.internal.storage;

import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads how much heap each garbage collection has left in use, whatever the collector. Not thread-safe. */
final class GarbageCollections {

    /** How much garbage a collection leaves. */
    enum Kind {
        /** All that is in the old generation. */
        YOUNG,
        /** Some. */
        OLD,
        /** Next to none. */
        FULL
    }

    record Reading(Kind kind, long used) {}

    private static final long CONCURRENT_RESERVE = 32 << 20;

    private final List<MemoryPoolMXBean> pools = ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP)
            .toList();

    /** ZGC and Shenandoah report each cycle and, apart from it, its pauses. */
    private final List<GarbageCollectorMXBean> collectors = ManagementFactory.getGarbageCollectorMXBeans().stream()
            .filter(collector -> !collector.getName().contains("Pauses"))
            .toList();

    private final boolean concurrent =
            collectors.stream().anyMatch(collector -> collector.getName().contains("Cycles"));

    private final long[] counts = collectors.stream()
            .mapToLong(GarbageCollectorMXBean::getCollectionCount)
            .toArray();
    private long oldAfterCollection = sum(false, MemoryPoolMXBean::getCollectionUsage);
    private long readAt = System.nanoTime();
    private long collectingMillis = collectingMillis();
    private long allocated = concurrent ? allocatedByAllThreads() : 0;

    /**
     * The most that can be live. It must fit the old generation, which some collectors fix at a part of the heap. A
     * concurrent collector needs a number of free pages to move objects to, however small the heap is.
     */
    long capacity(long max) {
        return concurrent
                ? Math.max(max / 2, max - CONCURRENT_RESERVE)
                : pools.stream()
                        .filter(pool -> !isYoung(pool))
                        .mapToLong(pool -> pool.getUsage().getMax())
                        .filter(size -> size > 0)
                        .max()
                        .orElse(max);
    }

    /** Null if no collection has ended since the last call. */
    @Nullable
    Reading poll() {
        long ended = 0;
        Kind kind = Kind.YOUNG;
        for (int i = 0; i < counts.length; i++) {
            long count = collectors.get(i).getCollectionCount();
            if (count != counts[i]) {
                ended += count - counts[i];
                counts[i] = count;
                Kind own = kindOf(collectors.get(i).getName());
                kind = own.compareTo(kind) > 0 ? own : kind;
            }
        }
        if (ended == 0) {
            return null;
        }
        long old = sum(false, MemoryPoolMXBean::getCollectionUsage);
        if (kind == Kind.YOUNG && old != oldAfterCollection && !concurrent) {
            // G1 counts its mixed collections as young ones.
            kind = Kind.OLD;
        }
        oldAfterCollection = old;
        long used = sum(true, MemoryPoolMXBean::getCollectionUsage)
                + (kind == Kind.YOUNG ? sum(false, MemoryPoolMXBean::getUsage) : old);
        return new Reading(kind, concurrent ? Math.max(0, used - allocatedDuringOneOf(ended)) : used);
    }

    /** What was allocated during a cycle is in use at its end, and most of it is garbage. */
    private long allocatedDuringOneOf(long cycles) {
        long now = System.nanoTime();
        long millis = collectingMillis();
        long bytes = allocatedByAllThreads();
        double busy = Math.min(1, (millis - collectingMillis) * 1e6 / Math.max(1, now - readAt));
        long during = (long) (Math.max(0, bytes - allocated) * busy / cycles);
        readAt = now;
        collectingMillis = millis;
        allocated = bytes;
        return during;
    }

    private long collectingMillis() {
        return collectors.stream()
                .mapToLong(GarbageCollectorMXBean::getCollectionTime)
                .sum();
    }

    private static long allocatedByAllThreads() {
        try {
            return ManagementFactory.getThreadMXBean() instanceof com.sun.management.ThreadMXBean threads
                    ? Arrays.stream(threads.getThreadAllocatedBytes(threads.getAllThreadIds()))
                            .filter(bytes -> bytes > 0)
                            .sum()
                    : 0;
        } catch (UnsupportedOperationException | LinkageError runtimeLacksIt) {
            return 0;
        }
    }

    private long sum(boolean young, Function<MemoryPoolMXBean, @Nullable MemoryUsage> reading) {
        long used = 0;
        for (MemoryPoolMXBean pool : pools) {
            MemoryUsage usage = isYoung(pool) == young ? reading.apply(pool) : null;
            used += usage == null ? 0 : usage.getUsed();
        }
        return used;
    }

    private static Kind kindOf(String collector) {
        if (collector.contains("MarkSweep") || collector.contains("Old Gen") || collector.contains("complete")) {
            return Kind.FULL;
        }
        return collector.contains("Cycles") && !collector.contains("Minor") ? Kind.OLD : Kind.YOUNG;
    }

    private static boolean isYoung(MemoryPoolMXBean pool) {
        String name = pool.getName().toLowerCase(Locale.ROOT);
        return name.contains("eden") || name.contains("survivor") || name.contains("young") || name.contains("nursery");
    }
}
