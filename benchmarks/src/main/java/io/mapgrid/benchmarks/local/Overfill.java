package io.mapgrid.benchmarks.local;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Heap;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.Values;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.GridConfig;

/** Writes ten times a map's limit into a heap that could not hold it. Running out of memory ends the child, and fails. */
public final class Overfill implements Worker {

    private static final int TIMES = 10;

    public static String run(Options options) {
        double[] figures = ChildJvm.askOnce(Overfill.class, options);
        Table table = new Table(
                "Values of 200 bytes, a limit of " + Table.figure(options.integer("entries")) + " entries, -Xmx"
                        + options.text("heap") + ".",
                "Written, times the limit",
                "Entries held",
                "Live heap, MiB");
        for (int i = 0; i < TIMES; i++) {
            table.row(i + 1, figures[2 * i], figures[2 * i + 1] / Heap.MIB);
        }
        return table.toString();
    }

    @Override
    public double[] answer(Options request) {
        int limit = request.integer("entries");
        GridConfig config = GridConfig.builder()
                .map(
                        "cache",
                        map -> map.eviction(
                                eviction -> eviction.policy(EvictionPolicy.LRU).size(limit)))
                .build();
        double[] figures = new double[2 * TIMES];
        try (Grid grid = Grid.start(config)) {
            GridMap<Long, Object> map = grid.getMap("cache");
            long key = 0;
            for (int i = 0; i < TIMES; i++) {
                for (; key < (i + 1L) * limit; key++) {
                    map.set(key, Values.BYTES_200.of(key, 0));
                }
                figures[2 * i] = map.size();
                figures[2 * i + 1] = (double) Heap.live();
            }
        }
        return figures;
    }
}
