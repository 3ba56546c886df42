package io.mapgrid.spring.internal.data;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.spi.GridSpi;
import java.time.Instant;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.springframework.dao.InvalidDataAccessApiUsageException;

/**
 * Makes ids for one map. Numbers are taken from a counter in the grid, a block at a time. The counter never lies below
 * a number that grows with the clock, so it does not repeat itself after the whole cluster has been restarted.
 */
final class Ids {

    private static final String COUNTERS = GridSpi.RESERVED_MAP_PREFIX + "ids";
    private static final long BLOCK = 1000;

    /** With this origin and a block each millisecond, ids stay exact in JavaScript for over two centuries. */
    private static final long ORIGIN = Instant.parse("2026-01-01T00:00:00Z").toEpochMilli();

    private final Supplier<Grid> grid;
    private final String map;
    private final Lock lock = new ReentrantLock();
    private long next;
    private long end;

    Ids(Supplier<Grid> grid, String map) {
        this.grid = grid;
        this.map = map;
    }

    Object next(Class<?> type) {
        if (type == UUID.class) {
            return UUID.randomUUID();
        }
        if (type == String.class) {
            return UUID.randomUUID().toString();
        }
        if (type == Long.class || type == long.class) {
            return nextNumber();
        }
        throw new InvalidDataAccessApiUsageException("Cannot make an id of type " + type.getName() + " for map '" + map
                + "'. Set the id before saving, or make it a Long, UUID or String");
    }

    private long nextNumber() {
        lock.lock();
        try {
            if (next == end) {
                long floor = Math.max(1, System.currentTimeMillis() - ORIGIN) * BLOCK;
                GridMap<String, Long> counters = grid.get().getMap(COUNTERS);
                end = Objects.requireNonNull(counters.compute(
                        map, (name, taken) -> Math.max(floor, taken == null ? 0 : taken) + BLOCK));
                next = end - BLOCK;
            }
            return next++;
        } finally {
            lock.unlock();
        }
    }
}
