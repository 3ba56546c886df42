package io.mapgrid.internal.index;

import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.partition.Bulkhead;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.spi.Metric;
import java.util.concurrent.atomic.LongAdder;

/** What one member keeps to answer one map's queries, and how many it has answered. */
public final class IndexedMap implements MapPart {

    private final ShardedMap map;
    private final MapIndexes indexes;
    private final ScanCache scans;
    private final Bulkhead workers;
    private final LongAdder queries = new LongAdder();
    private final LongAdder indexedQueries = new LongAdder();

    IndexedMap(ShardedMap map, MapIndexes indexes, ScanCache scans, Bulkhead workers) {
        this.workers = workers;
        this.map = map;
        this.indexes = indexes;
        this.scans = scans;
    }

    public MapIndexes indexes() {
        return indexes;
    }

    ScanCache scans() {
        return scans;
    }

    /** The threads of this map's queries. */
    Bulkhead workers() {
        return workers;
    }

    ShardedMap map() {
        return map;
    }

    void counted(boolean usedIndex) {
        queries.increment();
        if (usedIndex) {
            indexedQueries.increment();
        }
    }

    @Override
    public void redefined(DefinitionInForce former) {
        indexes.redefined();
    }

    @Override
    public void addMetrics(MetricSink sink) {
        // In this order, so that there are never more indexed queries than queries.
        sink.add(Metric.INDEXED_QUERIES, indexedQueries.sum());
        sink.add(Metric.QUERIES, queries.sum());
        indexes.stats().forEach(sink::addIndex);
    }
}
