package io.mapgrid.spi;

/** For you to implement: hears how long each call took. See {@link GridStatistics#watchLatencies}. */
@FunctionalInterface
public interface LatencyListener {

    /**
     * Called on the thread on which the call ended. It must be quick.
     *
     * @param metric the count that the call adds to: {@link Metric#GETS}, {@link Metric#PUTS}, {@link Metric#SETS},
     *     {@link Metric#REMOVES} or {@link Metric#STORE_CALLS}
     * @param count how much it adds, which for a bulk call to a map is the number of keys
     * @param nanos how long the whole call took
     */
    void ended(String map, Metric metric, int count, long nanos);
}
