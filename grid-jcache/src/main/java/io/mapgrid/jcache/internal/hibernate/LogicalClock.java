package io.mapgrid.jcache.internal.hibernate;

import static java.util.Objects.requireNonNull;

import io.mapgrid.GridMap;
import io.mapgrid.spi.GridSpi;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;

/** A counter for the whole cluster, which orders the starts of transactions and the commits of writers. */
final class LogicalClock {

    private static final String MAP = GridSpi.RESERVED_MAP_PREFIX + "hibernate.clock";
    private static final String KEY = "clock";

    /** Leaves room for 65,536 ticks in each millisecond. */
    private static final int SHIFT = 16;

    private record Tick(long first) implements io.mapgrid.EntryProcessor<String, Long, Long> {

        @Override
        public Long process(Map.Entry<String, Long> entry) {
            long next = entry.getValue() == null ? first : entry.getValue() + 1;
            entry.setValue(next);
            return next;
        }
    }

    private final GridMap<String, Long> map;
    private final AtomicLong highestSeen = new AtomicLong();

    LogicalClock(GridSpi spi) {
        this.map = spi.<String, Long>openCache(MAP).map();
    }

    long read() {
        Long value = map.get(KEY);
        if (value == null) {
            long first = first();
            value = Objects.requireNonNullElse(map.putIfAbsent(KEY, first), first);
        }
        return seen(value);
    }

    /** Returns a value that is higher than any that was read before. */
    long tick() {
        return seen(requireNonNull(map.executeOnKey(KEY, new Tick(first()))));
    }

    /** A counter that was lost with its partition must not start below its old values. Only this uses the time of day. */
    private long first() {
        return Math.max(System.currentTimeMillis() << SHIFT, highestSeen.get() + (1L << SHIFT));
    }

    private long seen(long value) {
        highestSeen.accumulateAndGet(value, Math::max);
        return value;
    }
}
