package io.mapgrid.spring.actuate;

import io.mapgrid.internal.map.GridMember;
import io.mapgrid.internal.map.MapFigures;
import io.mapgrid.internal.map.MemberFigures;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;

/** The cluster's meters, and each map's from the time that this member hears of it until it is destroyed. */
final class GridMeters implements MeterBinder {

    private final GridMember member;
    private final RecentFigures recent;
    private final List<Runnable> followers = new CopyOnWriteArrayList<>();

    /** Those of each map at the latest count. */
    private volatile Map<String, Set<MapMeters.Feature>> features = Map.of();

    GridMeters(GridMember member) {
        this.member = member;
        this.recent = new RecentFigures(this::count, System::nanoTime);
    }

    /** The member announces new maps but not new definitions, so a count looks for those. */
    private MemberFigures count() {
        MemberFigures figures = member.census().local();
        Map<String, Set<MapMeters.Feature>> found = new HashMap<>();
        figures.maps().forEach((name, map) -> found.put(name, featuresOf(name, map)));
        if (!found.equals(features)) {
            features = found;
            // Not on this thread, which may be in the middle of a scrape.
            followers.forEach(CompletableFuture::runAsync);
        }
        return figures;
    }

    private Set<MapMeters.Feature> featuresOf(String name, MapFigures figures) {
        return MapMeters.Feature.of(member.census().definitionOf(name), figures);
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        gauge(
                registry,
                "grid.members",
                "Members in reach, this one included",
                Tags.empty(),
                () -> member.members().size());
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
                () -> recent.get().partitions().backedUp());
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
                () -> recent.get().partitions().shortOfCopies());
        gauge(
                registry,
                "grid.partitions.lost",
                "Protected partitions with no current copy in reach",
                Tags.empty(),
                () -> recent.get().partitions().lost());
        gauge(
                registry,
                "grid.quorum",
                "1, or 0 while a protected map refuses calls for want of members",
                Tags.empty(),
                () -> GridState.hasQuorum(recent.get()) ? 1 : 0);

        Map<String, MapMeters> maps = new HashMap<>();
        Runnable follower = () -> follow(registry, maps);
        followers.add(follower);
        member.census().watch(follower);
    }

    /** Counts under the monitor, so that an older count never undoes what a newer one found. */
    private synchronized void follow(MeterRegistry registry, Map<String, MapMeters> maps) {
        recent.expire();
        Map<String, MapFigures> present = recent.get().maps();
        for (String name : List.copyOf(maps.keySet())) {
            if (!present.containsKey(name)) {
                Objects.requireNonNull(maps.remove(name)).unbind();
            }
        }
        present.forEach((name, figures) -> {
            MapMeters meters = maps.computeIfAbsent(name, unused -> {
                MapMeters added = new MapMeters(registry, name, recent);
                added.bind(member.config().map(name));
                return added;
            });
            meters.followFeatures(featuresOf(name, figures));
            meters.followIndexes(figures.indexes().keySet());
        });
    }

    private static void gauge(
            MeterRegistry registry, String name, String description, Tags tags, Supplier<Number> value) {
        Gauge.builder(name, value).description(description).tags(tags).register(registry);
    }
}
