package io.mapgrid.internal.spi;

import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.stats.StatsCollector;
import io.mapgrid.spi.ClusterStatistics;
import io.mapgrid.spi.GridStatistics;
import io.mapgrid.spi.LatencyListener;
import io.mapgrid.spi.MemberStatistics;
import io.mapgrid.spi.Metric;
import java.time.Duration;
import java.util.Objects;

/** The member's collector of statistics as {@link GridStatistics}. */
final class GridStatisticsAdapter implements GridStatistics {

    private final StatsCollector collector;
    private final Observers observers;

    GridStatisticsAdapter(StatsCollector collector, Observers observers) {
        this.observers = observers;
        this.collector = collector;
    }

    @Override
    public MemberStatistics local() {
        return new MemberStatisticsAdapter(collector.local());
    }

    @Override
    public long local(String map, Metric metric) {
        return switch (metric) {
            // Each cache's meters read these two, so they do not count the other maps.
            case OWNED_ENTRIES -> collector.ownedEntries(map);
            case EVICTIONS -> collector.evictions(map);
            default -> collector.local().map(map).get(metric);
        };
    }

    @Override
    public ClusterStatistics cluster(Duration timeout) {
        return new ClusterStatisticsAdapter(collector.gather(null, timeout));
    }

    @Override
    public ClusterStatistics cluster(String map, Duration timeout) {
        return new ClusterStatisticsAdapter(collector.gather(Objects.requireNonNull(map, "map"), timeout));
    }

    @Override
    public void watchMaps(Runnable watcher) {
        collector.watch(Objects.requireNonNull(watcher, "watcher"));
    }

    @Override
    public void watchLatencies(LatencyListener listener) {
        observers.watch(Objects.requireNonNull(listener, "listener"));
    }
}
