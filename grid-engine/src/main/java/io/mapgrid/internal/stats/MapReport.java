package io.mapgrid.internal.stats;

import io.mapgrid.IndexStats;
import io.mapgrid.NearCacheStats;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.spi.Metric;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Takes down what the features say of one map on this member. */
final class MapReport implements MetricSink {

    final MapMetrics metrics = new MapMetrics();
    final Map<String, IndexStats> indexes = new LinkedHashMap<>();
    final List<Bytes> refusedKeys = new ArrayList<>();

    @Nullable
    NearCacheStats nearCache;

    /** Has all but what is kept in shards. */
    MapReport(ShardedMap map, Term term) {
        map.addMetrics(this);
        addFlag(
                Metric.TOO_FEW_MEMBERS,
                term.members().size() < map.definition().settings().protection().minimumClusterSize());
    }

    static MapReport withShards(ShardedMap map, Term term) {
        MapReport report = new MapReport(map, term);
        long now = map.clock().now();
        map.forEachShard(shard -> shard.addMetrics(report, now));
        return report;
    }

    @Override
    public void add(Metric metric, long value) {
        metrics.add(metric, value);
    }

    @Override
    public void addIndex(String name, IndexStats index) {
        indexes.put(name, index);
        metrics.addIndex(name, index);
    }

    @Override
    public void addNearCache(NearCacheStats near) {
        nearCache = near;
        add(Metric.NEAR_CACHE_ENTRIES, near.getOwnedEntryCount());
        add(Metric.NEAR_CACHE_HITS, near.getHits());
        add(Metric.NEAR_CACHE_MISSES, near.getMisses());
        add(Metric.NEAR_CACHE_EVICTIONS, near.getEvictions());
        add(Metric.NEAR_CACHE_EXPIRATIONS, near.getExpirations());
        add(Metric.NEAR_CACHE_INVALIDATIONS, near.getInvalidations());
    }

    @Override
    public void addRefusedKeys(List<Bytes> keys) {
        keys.stream().limit(StatsCollector.KEYS_NAMED - refusedKeys.size()).forEach(refusedKeys::add);
    }
}
