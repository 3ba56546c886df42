package io.mapgrid.internal.stats;

import io.mapgrid.IndexStats;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.spi.Metric;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The metrics of one map on one member, or of several together. It does not change once {@link StatsCollector} hands it out. */
public final class MapMetrics {

    /** How many entries an index has, and how many queries it served. */
    public record IndexUse(long entries, long queries) {

        IndexUse plus(IndexUse other) {
            return new IndexUse(entries + other.entries, queries + other.queries);
        }
    }

    private static final Metric[] METRICS = Metric.values();

    public static final MapMetrics NONE = new MapMetrics();

    private final long[] values = new long[METRICS.length];
    private final Map<String, IndexUse> indexes = new TreeMap<>();

    MapMetrics() {}

    public static MapMetrics sum(Iterable<MapMetrics> parts) {
        MapMetrics sum = new MapMetrics();
        for (MapMetrics part : parts) {
            for (Metric metric : METRICS) {
                sum.add(metric, part.get(metric));
            }
            part.indexes.forEach((name, use) -> sum.indexes.merge(name, use, IndexUse::plus));
        }
        return sum;
    }

    public long get(Metric metric) {
        return values[metric.ordinal()];
    }

    public boolean has(Metric metric) {
        return get(metric) > 0;
    }

    public Map<String, IndexUse> indexes() {
        return Collections.unmodifiableMap(indexes);
    }

    void addIndex(String name, IndexStats index) {
        indexes.put(name, new IndexUse(index.getEntryCount(), index.getQueryCount()));
    }

    void add(Metric metric, long value) {
        values[metric.ordinal()] = combine(metric, get(metric), value);
    }

    /** The value for two members or maps together. */
    private static long combine(Metric metric, long one, long other) {
        return switch (metric) {
            case OLDEST_PENDING_MILLIS, OLDEST_STORE_CALL_MILLIS, STORE_FAILING, LOADING, TOO_FEW_MEMBERS ->
                Math.max(one, other);
            default -> one + other;
        };
    }

    void write(Out out) {
        out.writeList(Arrays.asList(METRICS), (metric, to) -> to.writeLong(get(metric)));
        out.writeList(
                indexes.entrySet(),
                (index, to) -> to.writeString(index.getKey())
                        .writeLong(index.getValue().entries())
                        .writeLong(index.getValue().queries()));
    }

    static MapMetrics read(In in) {
        MapMetrics metrics = new MapMetrics();
        List<Long> sent = in.readList(In::readLong);
        for (int i = 0; i < Math.min(sent.size(), METRICS.length); i++) {
            metrics.values[i] = sent.get(i);
        }
        in.readList(from -> Map.entry(from.readString(), new IndexUse(from.readLong(), from.readLong())))
                .forEach(index -> metrics.indexes.put(index.getKey(), index.getValue()));
        return metrics;
    }
}
