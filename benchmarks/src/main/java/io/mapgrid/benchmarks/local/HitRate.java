package io.mapgrid.benchmarks.local;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The same seeded Zipf trace through MapGrid's eviction policies and through Caffeine, at the same size. */
public final class HitRate {

    private static final int KEYS_PER_ENTRY = 20;

    private HitRate() {}

    public static String run(Options options) {
        int size = options.integer("entries");
        Table table = new Table(
                "Percent of hits in the second half of a trace, with room for " + Table.figure(size) + " of "
                        + Table.figure(KEYS_PER_ENTRY * size) + " keys.",
                "Zipf exponent",
                "MapGrid, LFU",
                "MapGrid, LRU",
                "Caffeine",
                "LFU minus Caffeine");
        for (double exponent : new double[] {0.8, 0.99}) {
            int[] trace = zipf(KEYS_PER_ENTRY * size, exponent, options.integer("calls"));
            Cache<Integer, Integer> cache = Caffeine.newBuilder()
                    .maximumSize(size)
                    .executor(Runnable::run)
                    .build();
            double caffeine = hits(trace, cache::getIfPresent, cache::put);
            double lfu = hits(trace, EvictionPolicy.LFU, size);
            table.row(exponent, lfu, hits(trace, EvictionPolicy.LRU, size), caffeine, lfu - caffeine);
        }
        return table.toString();
    }

    private static double hits(int[] trace, EvictionPolicy policy, int size) {
        GridConfig config = GridConfig.builder()
                .map(
                        "cache",
                        map -> map.eviction(eviction -> eviction.policy(policy).size(size)))
                .build();
        try (Grid grid = Grid.start(config)) {
            GridMap<Integer, Integer> map = grid.getMap("cache");
            double percent = hits(trace, map::get, map::set);
            if (map.size() > size) {
                throw new IllegalStateException("The map holds " + map.size() + " entries; its limit is " + size);
            }
            return percent;
        }
    }

    private static double hits(
            int[] trace, Function<Integer, @Nullable Integer> get, BiConsumer<Integer, Integer> put) {
        int half = trace.length / 2;
        int hits = 0;
        for (int i = 0; i < trace.length; i++) {
            if (get.apply(trace[i]) == null) {
                put.accept(trace[i], trace[i]);
            } else if (i >= half) {
                hits++;
            }
        }
        return 100.0 * hits / (trace.length - half);
    }

    private static int[] zipf(int keys, double exponent, int length) {
        double[] cumulative = new double[keys];
        Arrays.setAll(cumulative, rank -> Math.pow(rank + 1, -exponent));
        Arrays.parallelPrefix(cumulative, Double::sum);
        return new SplittableRandom(1)
                .doubles(length, 0, cumulative[keys - 1])
                .mapToInt(point -> Arrays.binarySearch(cumulative, point))
                .map(found -> found < 0 ? -found - 1 : found)
                .toArray();
    }
}
