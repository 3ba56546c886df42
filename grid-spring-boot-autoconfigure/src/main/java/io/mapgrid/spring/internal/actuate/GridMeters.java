package io.mapgrid.spring.internal.actuate;

import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.MapStatistics;
import io.mapgrid.spi.MemberStatistics;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** The cluster's meters, and each map's from the time that this member hears of it until it is destroyed. */
public final class GridMeters implements MeterBinder {

    private final GridSpi member;
    private final CachedStatistics recent;
    private final Predicate<String> hasPercentiles;
    private final List<Runnable> followers = new CopyOnWriteArrayList<>();

    /** Those of each map at the latest count. */
    private volatile Map<String, Set<MapMeters.Feature>> features = Map.of();

    public GridMeters(GridSpi member) {
        this(member, meter -> false);
    }

    /** @param hasPercentiles whether the latency meter of a name is to have them */
    public GridMeters(GridSpi member, Predicate<String> hasPercentiles) {
        this.hasPercentiles = hasPercentiles;
        this.member = member;
        this.recent = new CachedStatistics(this::count, System::nanoTime);
    }

    /** The member announces new maps but not new definitions, so a count looks for those. */
    private MemberStatistics count() {
        MemberStatistics statistics = member.statistics().local();
        Map<String, Set<MapMeters.Feature>> found = new HashMap<>();
        statistics.maps().forEach((name, map) -> found.put(name, featuresOf(name, map)));
        if (!found.equals(features)) {
            features = found;
            // Not on this thread, which may be in the middle of a scrape.
            followers.forEach(CompletableFuture::runAsync);
        }
        return statistics;
    }

    private Set<MapMeters.Feature> featuresOf(String name, MapStatistics statistics) {
        return MapMeters.Feature.of(member.settingsOf(name), statistics);
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        gauge(
                registry,
                "grid.members",
                "Members in reach, this one included",
                Tags.empty(),
                () -> member.grid().members().size());
        String held = "Partitions of which this member has a copy";
        gauge(
                registry,
                "grid.partitions",
                held,
                Tags.of("role", "owned"),
                () -> recent.get().partitions().owned());
        gauge(
                registry,
                "grid.partitions",
                held,
                Tags.of("role", "backup"),
                () -> recent.get().partitions().backups());
        gauge(
                registry,
                "grid.partitions.migrating",
                "Partitions that this member knows not to be in place yet",
                Tags.empty(),
                () -> recent.get().partitions().migrating());
        gauge(
                registry,
                "grid.partitions.under.replicated",
                "Owned partitions with fewer copies than the members could hold",
                Tags.empty(),
                () -> recent.get().partitions().underReplicated());
        gauge(
                registry,
                "grid.partitions.lost",
                "Protected partitions with no current copy in reach",
                Tags.empty(),
                () -> recent.get().partitions().lost());
        gauge(
                registry,
                "grid.partitions.waiting",
                "Partitions on disk that refuse calls until absent members have started",
                Tags.empty(),
                () -> recent.get().partitions().waiting());
        gauge(
                registry,
                "grid.quorum",
                "1, or 0 while a protected map refuses calls for want of members",
                Tags.empty(),
                () -> GridState.hasQuorum(recent.get()) ? 1 : 0);

        gauge(
                registry,
                "grid.available",
                "1, or 0 while this member is outside its cluster, stalled or rejoining",
                Tags.empty(),
                () -> member.problem().isEmpty() ? 1 : 0);
        Gauge.builder("grid.heap.live", () -> recent.get().heapLiveBytes())
                .description("An estimate of the heap that is no garbage")
                .baseUnit(BaseUnits.BYTES)
                .register(registry);
        Gauge.builder("grid.heap.limit", () -> recent.get().heapLimitBytes())
                .description("The live heap at which maps refuse to grow")
                .baseUnit(BaseUnits.BYTES)
                .register(registry);
        gauge(
                registry,
                "grid.heap.full",
                "1 while maps refuse to grow for want of heap, or else 0",
                Tags.empty(),
                () -> recent.get().isHeapFull() ? 1 : 0);
        if (member.config().persistence().directory() != null) {
            new DiskMeters(recent).bindTo(registry);
        }
        Map<String, MapMeters> maps = new HashMap<>();
        LatencyTimers latencies = new LatencyTimers(registry, hasPercentiles);
        if (latencies.areWanted()) {
            member.statistics().watchLatencies(latencies);
        }
        Runnable follower = () -> follow(registry, maps, latencies);
        followers.add(follower);
        member.statistics().watchMaps(follower);
    }

    /** Counts under the monitor, so that an older count never undoes what a newer one found. */
    private synchronized void follow(MeterRegistry registry, Map<String, MapMeters> maps, LatencyTimers latencies) {
        recent.expire();
        Map<String, MapStatistics> present = recent.get().maps();
        for (String name : List.copyOf(maps.keySet())) {
            if (!present.containsKey(name)) {
                Objects.requireNonNull(maps.remove(name)).unbind();
            }
        }
        present.forEach((name, statistics) -> {
            MapMeters meters = maps.computeIfAbsent(name, unused -> {
                MapMeters added = new MapMeters(registry, name, recent, latencies);
                added.bind(member.config().map(name));
                return added;
            });
            meters.followFeatures(featuresOf(name, statistics));
            meters.followIndexes(statistics.indexes().keySet());
        });
    }

    private static void gauge(
            MeterRegistry registry, String name, String description, Tags tags, Supplier<Number> value) {
        Gauge.builder(name, value).description(description).tags(tags).register(registry);
    }
}
