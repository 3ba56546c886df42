package io.mapgrid.jcache.internal.cache;

import io.mapgrid.GridMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import javax.cache.management.CacheStatisticsMXBean;

/** Counts the calls that this member makes on one cache. Evictions are those of the entries that it owns. */
final class Statistics implements CacheStatisticsMXBean {

    private static final long NOT_COUNTED = Long.MIN_VALUE;

    private final GridMap<?, ?> map;
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();
    private final LongAdder puts = new LongAdder();
    private final LongAdder removals = new LongAdder();
    private final LongAdder getNanos = new LongAdder();
    private final LongAdder putNanos = new LongAdder();
    private final LongAdder removeNanos = new LongAdder();
    private volatile long earlierEvictions;
    private volatile boolean enabled;

    Statistics(GridMap<?, ?> map) {
        this.map = map;
    }

    boolean isEnabled() {
        return enabled;
    }

    void setEnabled(boolean enabled) {
        this.enabled = enabled;
    }

    /** What to pass to the methods that count, once the call has ended. */
    long start() {
        return enabled ? System.nanoTime() : NOT_COUNTED;
    }

    void read(long start, boolean hit) {
        read(start, hit ? 1 : 0, hit ? 0 : 1);
    }

    void read(long start, int found, int missing) {
        if (start != NOT_COUNTED) {
            hits.add(found);
            misses.add(missing);
            getNanos.add(System.nanoTime() - start);
        }
    }

    void put(long start, int count) {
        if (start != NOT_COUNTED) {
            puts.add(count);
            putNanos.add(System.nanoTime() - start);
        }
    }

    void removal(long start) {
        if (start != NOT_COUNTED) {
            removals.increment();
            removeNanos.add(System.nanoTime() - start);
        }
    }

    @Override
    public void clear() {
        Stream.of(hits, misses, puts, removals, getNanos, putNanos, removeNanos).forEach(LongAdder::reset);
        earlierEvictions = map.getLocalMapStats().getEvictionCount();
    }

    @Override
    public long getCacheHits() {
        return hits.sum();
    }

    @Override
    public float getCacheHitPercentage() {
        return ratio(100.0 * getCacheHits(), getCacheGets());
    }

    @Override
    public long getCacheMisses() {
        return misses.sum();
    }

    @Override
    public float getCacheMissPercentage() {
        return ratio(100.0 * getCacheMisses(), getCacheGets());
    }

    @Override
    public long getCacheGets() {
        return getCacheHits() + getCacheMisses();
    }

    @Override
    public long getCachePuts() {
        return puts.sum();
    }

    @Override
    public long getCacheRemovals() {
        return removals.sum();
    }

    @Override
    public long getCacheEvictions() {
        return map.getLocalMapStats().getEvictionCount() - earlierEvictions;
    }

    @Override
    public float getAverageGetTime() {
        return ratio(getNanos.sum() / 1000.0, getCacheGets());
    }

    @Override
    public float getAveragePutTime() {
        return ratio(putNanos.sum() / 1000.0, getCachePuts());
    }

    @Override
    public float getAverageRemoveTime() {
        return ratio(removeNanos.sum() / 1000.0, getCacheRemovals());
    }

    private static float ratio(double amount, long count) {
        return count == 0 ? 0 : (float) (amount / count);
    }
}
