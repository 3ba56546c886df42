package io.mapgrid.internal.spi;

import io.mapgrid.internal.map.MapFigures;
import io.mapgrid.internal.map.MemberFigures;
import io.mapgrid.spi.MapStatistics;
import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.spi.PartitionStatistics;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** One member's answer as {@link MemberStatistics}. */
record MemberStatisticsAdapter(MemberFigures figures) implements MemberStatistics {

    @Override
    public PartitionStatistics partitions() {
        return PartitionCounts.of(figures.partitions());
    }

    @Override
    public long heapUsedBytes() {
        return figures.heapUsed();
    }

    @Override
    public long heapMaxBytes() {
        return figures.heapMax();
    }

    @Override
    public Map<String, MapStatistics> maps() {
        Map<String, MapStatistics> maps = new TreeMap<>();
        figures.maps().forEach((name, map) -> maps.put(name, new MapStatisticsAdapter(map)));
        return Collections.unmodifiableMap(maps);
    }

    @Override
    public MapStatistics map(String name) {
        return new MapStatisticsAdapter(figures.map(name));
    }

    @Override
    public MapStatistics total() {
        return new MapStatisticsAdapter(MapFigures.sum(figures.maps().values()));
    }

    @Override
    public List<String> refusedKeys() {
        return List.copyOf(figures.refusedKeys());
    }
}
