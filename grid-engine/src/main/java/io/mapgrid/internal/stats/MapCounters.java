package io.mapgrid.internal.stats;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.call.CallTimer;
import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.spi.Metric;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a member counts of one map as it happens. Calls count on their caller, hits and changes on the owner. */
public final class MapCounters implements MapHooks.ReadListener, MapHooks.OwnerListener, MapPart {

    /** How many calls of a kind there were, and how long they took in all. */
    private final class Timer implements CallTimer {
        final LongAdder count = new LongAdder();
        final LongAdder nanos = new LongAdder();
        private final Metric metric;

        Timer(Metric metric) {
            this.metric = metric;
        }

        @Override
        public long start() {
            return MapCounters.this.start();
        }

        @Override
        public void end(long start, int calls) {
            if (enabled) {
                long took = System.nanoTime() - start;
                count.add(calls);
                nanos.add(took);
                if (metric != Metric.OTHER_CALLS) {
                    observers.timed(map, metric, calls, took);
                }
            }
        }
    }

    private final Timer gets = new Timer(Metric.GETS);
    private final Timer puts = new Timer(Metric.PUTS);
    private final Timer sets = new Timer(Metric.SETS);
    private final Timer removes = new Timer(Metric.REMOVES);
    private final Timer others = new Timer(Metric.OTHER_CALLS);
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();
    final LongAdder evictions = new LongAdder();
    private final LongAdder expirations = new LongAdder();
    final long createdAt;

    // On the member's monotonic clock; 0 for never.
    volatile long accessedAt;
    volatile long updatedAt;

    /** The uses that the map had seen when it was last destroyed, or -1. */
    private volatile long usesAtDestruction = -1;

    private final String map;
    private final Observers observers;
    private final boolean enabled;
    private final Clock clock;
    private final Runnable onDestruction;

    MapCounters(String map, boolean enabled, Clock clock, Observers observers, Runnable onDestruction) {
        this.map = map;
        this.observers = observers;
        this.onDestruction = onDestruction;
        this.enabled = enabled;
        this.clock = clock;
        this.createdAt = clock.wallTime();
    }

    public long start() {
        return enabled ? System.nanoTime() : 0;
    }

    public void other() {
        if (enabled) {
            others.count.increment();
        }
    }

    @Override
    public void read(boolean hit, long now) {
        if (enabled) {
            (hit ? hits : misses).increment();
            if (accessedAt != now) {
                accessedAt = now;
            }
        }
    }

    @Override
    public void changed(ShardOwner owner, @Nullable Bytes key, @Nullable EntryEventType type) {
        if (!enabled || key == null) {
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

    public CallTimer gets() {
        return gets;
    }

    public CallTimer puts() {
        return puts;
    }

    public CallTimer sets() {
        return sets;
    }

    public CallTimer removes() {
        return removes;
    }

    public CallTimer others() {
        return others;
    }

    @Override
    public void destroyed() {
        usesAtDestruction = uses();
        onDestruction.run();
    }

    boolean isUnusedSinceDestruction() {
        return usesAtDestruction == uses();
    }

    private long uses() {
        return hits.sum()
                + misses.sum()
                + Stream.of(gets, puts, sets, removes, others)
                        .mapToLong(calls -> calls.count.sum())
                        .sum();
    }

    @Override
    public void addMetrics(MetricSink sink) {
        sink.add(Metric.HITS, hits.sum());
        sink.add(Metric.MISSES, misses.sum());
        add(sink, Metric.GETS, Metric.GET_NANOS, gets);
        add(sink, Metric.PUTS, Metric.PUT_NANOS, puts);
        add(sink, Metric.SETS, Metric.SET_NANOS, sets);
        add(sink, Metric.REMOVES, Metric.REMOVE_NANOS, removes);
        sink.add(Metric.OTHER_CALLS, others.count.sum());
        sink.add(Metric.EVICTIONS, evictions.sum());
        sink.add(Metric.EXPIRATIONS, expirations.sum());
    }

    private static void add(MetricSink sink, Metric count, Metric nanos, Timer timer) {
        sink.add(count, timer.count.sum());
        sink.add(nanos, timer.nanos.sum());
    }
}
