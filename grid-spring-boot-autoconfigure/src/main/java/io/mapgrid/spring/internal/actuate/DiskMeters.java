package io.mapgrid.spring.internal.actuate;

import io.mapgrid.spi.PersistenceStatistics;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** The meters of a member that has a {@code grid.persistence.directory}. */
record DiskMeters(CachedStatistics recent) implements MeterBinder {

    @Override
    public void bindTo(MeterRegistry registry) {
        bytes(
                registry,
                "grid.disk.used",
                "The size of this member's files",
                () -> disk(recent).usedBytes());
        bytes(
                registry,
                "grid.disk.free",
                "What their file system has left",
                () -> disk(recent).freeBytes());
        Gauge.builder("grid.disk.full", () -> disk(recent).isFull() ? 1 : 0)
                .description("1 while maps on disk refuse to grow for want of room here, or else 0")
                .register(registry);
        FunctionTimer.builder(
                        "grid.disk.syncs",
                        recent,
                        statistics -> disk(statistics).syncCount(),
                        statistics -> (double) disk(statistics).syncTime().toNanos(),
                        TimeUnit.NANOSECONDS)
                .description("Calls that forced the log to the disk")
                .register(registry);
        bytes(
                registry,
                "grid.disk.recovered",
                "What this member read at its start",
                () -> disk(recent).recoveredBytes());
        TimeGauge.builder(
                        "grid.disk.recovery.time",
                        () -> disk(recent).recoveryTime().toNanos(),
                        TimeUnit.NANOSECONDS)
                .description("How long this member took to read its directory")
                .register(registry);
        Gauge.builder(
                        "grid.maps.not.on.disk",
                        () -> disk(recent).mapsNotOnDisk().size())
                .description("Maps and patterns that this member would keep on disk, and that are only in memory")
                .register(registry);
    }

    private static PersistenceStatistics disk(CachedStatistics statistics) {
        return statistics.get().persistence().orElseThrow();
    }

    private static void bytes(MeterRegistry registry, String name, String description, Supplier<Number> value) {
        Gauge.builder(name, value)
                .description(description)
                .baseUnit(BaseUnits.BYTES)
                .register(registry);
    }
}
