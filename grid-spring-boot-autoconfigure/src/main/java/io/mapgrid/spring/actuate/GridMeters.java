package io.mapgrid.spring.actuate;

import io.mapgrid.internal.map.GridMember;
import io.mapgrid.internal.map.MapFigures;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

/** The cluster's meters, and each map's from the time that this member hears of it until it is destroyed. */
final class GridMeters implements MeterBinder {

    private final GridMember member;
    private final RecentFigures recent;

    GridMeters(GridMember member) {
        this.member = member;
        this.recent = new RecentFigures(member.census()::local, System::nanoTime);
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
        member.census().watch(() -> follow(registry, maps));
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
        present.forEach((name, figures) -> maps.computeIfAbsent(name, unused -> {
                    MapMeters meters = new MapMeters(registry, name, recent);
                    meters.bind(member.config().map(name));
                    return meters;
                })
                .followIndexes(figures.indexes().keySet()));
    }

    private static void gauge(
            MeterRegistry registry, String name, String description, Tags tags, Supplier<Number> value) {
        Gauge.builder(name, value).description(description).tags(tags).register(registry);
    }
}
