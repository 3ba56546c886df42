package io.mapgrid.jcache.internal.hibernate;

import io.mapgrid.GridMap;
import io.mapgrid.spi.GridSpi;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Reads and changes the {@link GuardState} of one region, or of one table for the query cache. */
final class Guard {

    /** As in Hibernate's own strategies. A lock outlives its transaction only if its member crashes. */
    static final Duration LOCK_TIMEOUT = Duration.ofSeconds(60);

    private static final String MAP = GridSpi.RESERVED_MAP_PREFIX + "hibernate.guards";

    /** Returns null if the guard has no state. */
    private record Lock(UUID id, long hash) implements io.mapgrid.EntryProcessor<String, GuardState, Boolean> {

        @Override
        public @Nullable Boolean process(Map.Entry<String, GuardState> entry) {
            if (entry.getValue() == null) {
                return null;
            }
            entry.setValue(entry.getValue().withLock(id, hash));
            return true;
        }
    }

    /** Returns whether the lock was there, or null if the guard has no state. */
    private record Write(@Nullable UUID lock, long hash, long tick)
            implements io.mapgrid.EntryProcessor<String, GuardState, Boolean> {

        @Override
        public @Nullable Boolean process(Map.Entry<String, GuardState> entry) {
            GuardState state = entry.getValue();
            if (state == null) {
                return null;
            }
            entry.setValue(state.withWrite(lock, hash, tick));
            return state.locks().containsKey(lock);
        }
    }

    private final String name;
    private final GridMap<String, GuardState> states;
    private final LogicalClock clock;
    private final long timeoutNanos;

    /** When this member first saw each lock, so that a timeout needs no other member's clock. */
    private final Map<UUID, Long> firstSeen = new ConcurrentHashMap<>();

    Guard(String name, GridSpi spi, LogicalClock clock, Duration lockTimeout) {
        this.name = name;
        this.states = spi.<String, GuardState>openCache(MAP).map();
        this.clock = clock;
        this.timeoutNanos = lockTimeout.toNanos();
    }

    /** See {@link GuardState#lastWrite}. */
    long lastWrite(long hash, @Nullable UUID own) {
        GuardState state = states.get(name);
        if (state == null) {
            state = create();
        }
        releaseAbandoned(state);
        return state.lastWrite(hash, own);
    }

    void lock(UUID id, long hash) {
        change(new Lock(id, hash));
    }

    long tick() {
        return clock.tick();
    }

    /**
     * Notes a write that has ended, and releases its lock if it had one.
     *
     * @return false if no lock kept readers from caching the old value until now
     */
    boolean written(@Nullable UUID lock, long hash, long tick) {
        return change(new Write(lock, hash, tick));
    }

    private boolean change(io.mapgrid.EntryProcessor<String, GuardState, Boolean> change) {
        Boolean result = states.executeOnKey(name, change);
        while (result == null) {
            create();
            result = states.executeOnKey(name, change);
        }
        return result;
    }

    private GuardState create() {
        GuardState fresh = GuardState.startingAt(clock.read());
        return Objects.requireNonNullElse(states.putIfAbsent(name, fresh), fresh);
    }

    private void releaseAbandoned(GuardState state) {
        long now = System.nanoTime();
        firstSeen.keySet().retainAll(state.locks().keySet());
        state.locks().forEach((id, hash) -> {
            if (now - firstSeen.computeIfAbsent(id, unused -> now) >= timeoutNanos) {
                written(id, hash, tick());
            }
        });
    }
}
