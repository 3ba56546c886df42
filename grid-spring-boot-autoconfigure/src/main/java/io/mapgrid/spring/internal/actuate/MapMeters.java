package io.mapgrid.spring.internal.actuate;

import io.mapgrid.IndexStats;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MapConfig;
import io.mapgrid.spi.EffectiveMapSettings;
import io.mapgrid.spi.MapStatistics;
import io.mapgrid.spi.Metric;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.BaseUnits;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;

/** One map's meters in one registry. A feature that the map has not used has none. One thread at a time binds. */
final class MapMeters {

    /** What a deploy can give to a map while this member runs. */
    enum Feature {
        NATIVE_MEMORY,
        STORE,
        WRITE_BEHIND;

        /** Pending writes outlive the definition that they were accepted under. */
        static Set<Feature> of(EffectiveMapSettings inForce, MapStatistics statistics) {
            Set<Feature> inUse = EnumSet.noneOf(Feature.class);
            boolean pending = statistics.get(Metric.PENDING_WRITES) > 0;
            if (inForce.inMemoryFormat() == InMemoryFormat.NATIVE) {
                inUse.add(NATIVE_MEMORY);
            }
            if (pending || inForce.hasStore()) {
                inUse.add(STORE);
            }
            if (pending || !inForce.writeDelay().isZero()) {
                inUse.add(WRITE_BEHIND);
            }
            return inUse;
        }
    }

    private static final String PREFIX = "grid.map.";

    private final MeterRegistry registry;
    private final String map;
    private final CachedStatistics recent;
    private final LatencyTimers latencies;
    private final Tags tags;
    private final List<Meter> bound = new ArrayList<>();
    private final Set<Feature> features = EnumSet.noneOf(Feature.class);
    private final Map<String, List<Meter>> indexes = new HashMap<>();

    MapMeters(MeterRegistry registry, String map, CachedStatistics recent, LatencyTimers latencies) {
        this.latencies = latencies;
        this.registry = registry;
        this.map = map;
        this.recent = recent;
        this.tags = Tags.of("map", map);
    }

    void bind(MapConfig config) {
        bindContents();
        if (config.statisticsEnabled()) {
            bindUse();
        }
        if (config.nearCache() != null) {
            bindNearCache();
        }
    }

    /** Adds the meters of features that are new to the map. None is removed, so no count starts again in a deploy. */
    void followFeatures(Set<Feature> inUse) {
        for (Feature feature : inUse) {
            if (features.add(feature)) {
                switch (feature) {
                    case NATIVE_MEMORY ->
                        bytes(
                                "memory.native",
                                "The part of the entries' memory that is off the heap",
                                Metric.NATIVE_BYTES);
                    case STORE -> bindStore();
                    case WRITE_BEHIND -> bindWriteBehind();
                }
            }
        }
    }

    private void bindContents() {
        String entries = "Entries that this member holds";
        gauge("entries", entries, Metric.OWNED_ENTRIES, "role", "owned");
        gauge("entries", entries, Metric.BACKUP_ENTRIES, "role", "backup");
        String memory = "Memory that this member's entries take";
        bytes("memory", memory, Metric.OWNED_BYTES, "role", "owned");
        bytes("memory", memory, Metric.BACKUP_BYTES, "role", "backup");
        gauge("locks", "Locked keys that this member owns", Metric.LOCKS);
        counter("heap.refusals", "Writes and loads that were refused for want of heap", Metric.HEAP_REFUSALS);
        counter("heap.evictions", "Entries that a cache gave up to free heap", Metric.HEAP_EVICTIONS);
    }

    private void bindUse() {
        String gets = "Reads that this member answered";
        counter("gets", gets, Metric.HITS, "result", "hit");
        counter("gets", gets, Metric.MISSES, "result", "miss");
        String calls = LatencyTimers.OF_CALLS;
        timer("calls", calls, Metric.GETS, Metric.GET_NANOS, "operation", "get");
        timer("calls", calls, Metric.PUTS, Metric.PUT_NANOS, "operation", "put");
        timer("calls", calls, Metric.SETS, Metric.SET_NANOS, "operation", "set");
        timer("calls", calls, Metric.REMOVES, Metric.REMOVE_NANOS, "operation", "remove");
        counter("calls.other", "Calls of other kinds made on this member", Metric.OTHER_CALLS);
        counter("evictions", "Entries that this member evicted", Metric.EVICTIONS);
        counter("expirations", "Entries that expired on this member", Metric.EXPIRATIONS);
        counter("queries", "Queries that ran on this member", Metric.QUERIES);
        counter("queries.indexed", "Queries that used an index on this member", Metric.INDEXED_QUERIES);
        String events = "Events for this member's listeners";
        counter("events", events, Metric.EVENTS_DELIVERED, "result", "delivered");
        counter("events", events, Metric.EVENTS_DROPPED, "result", "dropped");
    }

    private void bindNearCache() {
        gauge("near.cache.entries", "Entries in the near cache", Metric.NEAR_CACHE_ENTRIES);
        String gets = "Lookups in the near cache";
        counter("near.cache.gets", gets, Metric.NEAR_CACHE_HITS, "result", "hit");
        counter("near.cache.gets", gets, Metric.NEAR_CACHE_MISSES, "result", "miss");
        String removals = "Entries that left the near cache";
        counter("near.cache.removals", removals, Metric.NEAR_CACHE_EVICTIONS, "cause", "evicted");
        counter("near.cache.removals", removals, Metric.NEAR_CACHE_EXPIRATIONS, "cause", "expired");
        counter("near.cache.removals", removals, Metric.NEAR_CACHE_INVALIDATIONS, "cause", "invalidated");
    }

    private void bindStore() {
        timer("store.calls", LatencyTimers.OF_STORE_CALLS, Metric.STORE_CALLS, Metric.STORE_NANOS);
        counter("store.failures", "Calls to the store that threw", Metric.STORE_FAILURES);
        String keys = "Keys in calls to the store that succeeded";
        counter("store.keys", keys, Metric.KEYS_LOADED, "operation", "load");
        counter("store.keys", keys, Metric.KEYS_WRITTEN, "operation", "write");
        gauge("store.failing", "1 if the latest call to the store threw, or else 0", Metric.STORE_FAILING);
        gauge("store.hung", "Calls to the store that have run for too long", Metric.HUNG_STORE_CALLS);
        age("store.call.age", "Age of the oldest call to the store that is running", Metric.OLDEST_STORE_CALL_MILLIS);
        gauge("store.waiting", "Calls that wait for their turn at the store", Metric.WAITING_STORE_CALLS);
        counter("store.rejections", "Calls that failed without reaching the store", Metric.REJECTED_STORE_CALLS);
    }

    private void bindWriteBehind() {
        gauge("write.behind.pending", "Changes that this member has yet to store", Metric.PENDING_WRITES);
        gauge("write.behind.refused", "Keys whose pending change the store has refused", Metric.REFUSED_KEYS);
        age(
                "write.behind.age",
                "Age of the oldest change that this member has yet to store",
                Metric.OLDEST_PENDING_MILLIS);
    }

    private void age(String name, String description, Metric millis) {
        bound.add(TimeGauge.builder(PREFIX + name, () -> read(millis), TimeUnit.MILLISECONDS)
                .description(description)
                .tags(tags)
                .register(registry));
    }

    void followIndexes(Set<String> names) {
        for (String name : List.copyOf(indexes.keySet())) {
            if (!names.contains(name)) {
                Objects.requireNonNull(indexes.remove(name)).forEach(registry::remove);
            }
        }
        names.forEach(name -> indexes.computeIfAbsent(name, this::bindIndex));
    }

    void unbind() {
        followIndexes(Set.of());
        bound.forEach(registry::remove);
        latencies.forget(map);
    }

    private List<Meter> bindIndex(String name) {
        return List.of(
                Gauge.builder(PREFIX + "index.entries", () -> read(name, IndexStats::getEntryCount))
                        .description("Entries in this member's part of the index")
                        .tags(tags.and("index", name))
                        .register(registry),
                FunctionCounter.builder(PREFIX + "index.queries", this, meters ->
                                (double) meters.read(name, IndexStats::getQueryCount))
                        .description("Queries that this member answered from the index")
                        .tags(tags.and("index", name))
                        .register(registry));
    }

    private long read(String index, ToLongFunction<IndexStats> value) {
        IndexStats found = recent.get().map(map).indexes().get(index);
        return found == null ? 0 : value.applyAsLong(found);
    }

    private long read(Metric metric) {
        return recent.get().map(map).get(metric);
    }

    private void gauge(String name, String description, Metric metric, String... more) {
        bound.add(gaugeOf(name, description, metric, more).register(registry));
    }

    private void bytes(String name, String description, Metric metric, String... more) {
        bound.add(gaugeOf(name, description, metric, more)
                .baseUnit(BaseUnits.BYTES)
                .register(registry));
    }

    private Gauge.Builder<?> gaugeOf(String name, String description, Metric metric, String... more) {
        return Gauge.builder(PREFIX + name, () -> read(metric))
                .description(description)
                .tags(tags.and(more));
    }

    private void counter(String name, String description, Metric metric, String... more) {
        bound.add(FunctionCounter.builder(PREFIX + name, this, meters -> (double) meters.read(metric))
                .description(description)
                .tags(tags.and(more))
                .register(registry));
    }

    private void timer(String name, String description, Metric count, Metric nanos, String... more) {
        if (latencies.include(count)) {
            latencies.timer(map, count);
            return;
        }
        bound.add(FunctionTimer.builder(
                        PREFIX + name,
                        this,
                        meters -> meters.read(count),
                        meters -> (double) meters.read(nanos),
                        TimeUnit.NANOSECONDS)
                .description(description)
                .tags(tags.and(more))
                .register(registry));
    }
}
