package io.mapgrid.internal.shard;

import io.mapgrid.IndexStats;
import io.mapgrid.NearCacheStats;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.spi.Metric;
import java.util.List;

/** Takes what the features count of one map. */
public interface MetricSink {

    void add(Metric metric, long value);

    default void addFlag(Metric metric, boolean set) {
        add(metric, set ? 1 : 0);
    }

    default void addIndex(String name, IndexStats index) {}

    default void addNearCache(NearCacheStats nearCache) {}

    /** Keys that the map's store does not take. */
    default void addRefusedKeys(List<Bytes> keys) {}
}
