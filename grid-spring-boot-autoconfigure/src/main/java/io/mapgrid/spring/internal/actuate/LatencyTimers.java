package io.mapgrid.spring.internal.actuate;

import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.LatencyListener;
import io.mapgrid.spi.Metric;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/**
 * The latency meters that are to have percentiles, in one registry. Each is a timer that hears of every call, where the
 * others only read the member's totals.
 */
final class LatencyTimers implements LatencyListener {

    static final String CALLS = "grid.map.calls";
    static final String STORE_CALLS = "grid.map.store.calls";
    static final String OF_CALLS = "Calls made on this member";
    static final String OF_STORE_CALLS = "Calls from this member to the store";

    private static final Map<Metric, String> OPERATIONS =
            Map.of(Metric.GETS, "get", Metric.PUTS, "put", Metric.SETS, "set", Metric.REMOVES, "remove");

    private final MeterRegistry registry;
    private final boolean calls;
    private final boolean storeCalls;
    private final Map<String, Map<Metric, Timer>> timers = new ConcurrentHashMap<>();

    /** @param wanted whether the meter of a name is to have percentiles */
    LatencyTimers(MeterRegistry registry, Predicate<String> wanted) {
        this.registry = registry;
        this.calls = wanted.test(CALLS);
        this.storeCalls = wanted.test(STORE_CALLS);
    }

    boolean areWanted() {
        return calls || storeCalls;
    }

    boolean include(Metric count) {
        return count == Metric.STORE_CALLS ? storeCalls : calls && OPERATIONS.containsKey(count);
    }

    /** A bulk call counts once for each key, with an equal share of its time, so the totals are as without percentiles. */
    @Override
    public void ended(String map, Metric metric, int count, long nanos) {
        if (include(metric) && !map.startsWith(GridSpi.RESERVED_MAP_PREFIX)) {
            Timer timer = timer(map, metric);
            for (int i = 0; i < count; i++) {
                timer.record(nanos / count, TimeUnit.NANOSECONDS);
            }
        }
    }

    Timer timer(String map, Metric count) {
        return timers.computeIfAbsent(map, unused -> new ConcurrentHashMap<>()).computeIfAbsent(count, unused -> {
            String operation = OPERATIONS.get(count);
            Timer.Builder timer = operation == null
                    ? Timer.builder(STORE_CALLS).description(OF_STORE_CALLS)
                    : Timer.builder(CALLS).description(OF_CALLS).tag("operation", operation);
            // Micrometer's histograms start at a millisecond, which most calls to a map take less than.
            return timer.tag("map", map)
                    .minimumExpectedValue(Duration.ofNanos(10_000))
                    .register(registry);
        });
    }

    void forget(String map) {
        Map<Metric, Timer> ofMap = timers.remove(map);
        if (ofMap != null) {
            ofMap.values().forEach(registry::remove);
        }
    }
}
