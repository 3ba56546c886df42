package io.mapgrid.internal.spi;

import io.mapgrid.internal.stats.MapMetrics;
import io.mapgrid.internal.stats.MemberMetrics;
import io.mapgrid.spi.MapStatistics;
import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.spi.PartitionStatistics;
import io.mapgrid.spi.PersistenceStatistics;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** One member's answer as {@link MemberStatistics}. */
record MemberStatisticsAdapter(MemberMetrics metrics) implements MemberStatistics {

    @Override
    public PartitionStatistics partitions() {
        return PartitionCounts.of(metrics.partitions());
    }

    @Override
    public long heapUsedBytes() {
        return metrics.heapUsed();
    }

    @Override
    public long heapMaxBytes() {
        return metrics.heapMax();
    }

    @Override
    public long heapLiveBytes() {
        return metrics.heap().live();
    }

    @Override
    public long heapLimitBytes() {
        return metrics.heap().limit();
    }

    @Override
    public boolean isHeapFull() {
        return metrics.heap().full();
    }

    @Override
    public Optional<PersistenceStatistics> persistence() {
        return Optional.ofNullable(metrics.disk());
    }

    @Override
    public Map<String, MapStatistics> maps() {
        Map<String, MapStatistics> maps = new TreeMap<>();
        metrics.maps().forEach((name, map) -> maps.put(name, new MapStatisticsAdapter(map)));
        return Collections.unmodifiableMap(maps);
    }

    @Override
    public MapStatistics map(String name) {
        return new MapStatisticsAdapter(metrics.map(name));
    }

    @Override
    public MapStatistics total() {
        return new MapStatisticsAdapter(MapMetrics.sum(metrics.maps().values()));
    }

    @Override
    public List<String> refusedKeys() {
        return List.copyOf(metrics.refusedKeys());
    }
}
