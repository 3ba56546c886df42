package io.mapgrid.internal.spi;

import io.mapgrid.IndexStats;
import io.mapgrid.internal.stats.MapMetrics;
import io.mapgrid.spi.MapStatistics;
import io.mapgrid.spi.Metric;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/** A map's metrics as {@link MapStatistics}. */
record MapStatisticsAdapter(MapMetrics metrics) implements MapStatistics {

    private record Index(long getEntryCount, long getQueryCount) implements IndexStats {}

    @Override
    public long get(Metric metric) {
        return metrics.get(metric);
    }

    @Override
    public Map<String, IndexStats> indexes() {
        Map<String, IndexStats> indexes = new TreeMap<>();
        metrics.indexes().forEach((name, use) -> indexes.put(name, new Index(use.entries(), use.queries())));
        return Collections.unmodifiableMap(indexes);
    }
}
