package io.mapgrid.spi;

import io.mapgrid.IndexStats;
import java.util.Map;

/** A snapshot of one map on one member, or the totals of several maps or members. */
public interface MapStatistics {

    /** The value of a metric. It is 0 for a feature that is not in use, and on a member too old to know the metric. */
    long get(Metric metric);

    /** The indexes, in order of name. */
    Map<String, IndexStats> indexes();
}
