package io.mapgrid.internal.map;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.cluster.Clock;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** What a member counts of one map as it happens. Calls count on their caller, hits and changes on the owner. */
final class MapCounters {

    /** How many calls of a kind there were, and how long they took in all. */
    final class Timer {
        final LongAdder count = new LongAdder();
        final LongAdder nanos = new LongAdder();

        void end(long start) {
            end(start, 1);
        }

        void end(long start, int calls) {
            if (enabled) {
                count.add(calls);
                nanos.add(System.nanoTime() - start);
            }
        }
    }

    final Timer gets = new Timer();
    final Timer puts = new Timer();
    final Timer sets = new Timer();
    final Timer removes = new Timer();
    final Timer others = new Timer();
    final LongAdder hits = new LongAdder();
    final LongAdder misses = new LongAdder();
    final LongAdder evictions = new LongAdder();
    final LongAdder expirations = new LongAdder();
    final long createdAt;

    // On the member's monotonic clock; 0 for never.
    volatile long accessedAt;
    volatile long updatedAt;

    private final boolean enabled;
    private final Clock clock;

    MapCounters(boolean enabled, Clock clock) {
        this.enabled = enabled;
        this.clock = clock;
        this.createdAt = clock.wallTime();
    }

    long start() {
        return enabled ? System.nanoTime() : 0;
    }

    void other() {
        if (enabled) {
            others.count.increment();
        }
    }

    void read(boolean hit, long now) {
        if (enabled) {
            (hit ? hits : misses).increment();
            if (accessedAt != now) {
                accessedAt = now;
            }
        }
    }

    void changed(@Nullable EntryEventType type) {
        if (!enabled) {
            return;
        }
        if (type == EntryEventType.EVICTED) {
            evictions.increment();
        } else if (type == EntryEventType.EXPIRED) {
            expirations.increment();
        } else {
            long now = clock.now();
            if (updatedAt != now) {
                updatedAt = now;
            }
        }
    }
}
