package io.mapgrid.benchmarks.store;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.benchmarks.harness.Heap;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.Item;
import io.mapgrid.benchmarks.product.MapGridMember;
import io.mapgrid.benchmarks.product.Values;
import io.mapgrid.config.GridConfig;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * The memory that a first load needs beyond its entries. Full collections during the load give the live heap, and what
 * the entries loaded by then account for is taken off.
 */
public final class FirstLoad implements Worker {

    private record Sample(long heap, long entries) {}

    public static String run(Options options) throws IOException {
        double[] figures = ItemTable.ask(FirstLoad.class, options);
        return new Table(
                        "The first load of " + Table.figure(options.integer("entries")) + " rows from PostgreSQL.",
                        "Heap of the entries, MiB",
                        "Most heap beyond them, MiB",
                        "Samples",
                        "Seconds, with the collections")
                .row(figures[0] / Heap.MIB, figures[1] / Heap.MIB, (int) figures[2], figures[3])
                .toString();
    }

    @Override
    public double[] answer(Options request) throws InterruptedException {
        int rows = request.integer("entries");
        try (ItemTable table = new ItemTable(request);
                Grid grid = Grid.start(config(table))) {
            table.fill(rows);
            grid.getMap("warm-up").set(0L, Item.of(0, 0));
            long empty = Heap.live();

            long start = System.nanoTime();
            GridMap<Long, Item> map = grid.getMap("items");
            CompletableFuture<Integer> loading =
                    CompletableFuture.supplyAsync(map::size, task -> new Thread(task).start());
            List<Sample> samples = new ArrayList<>();
            do {
                Thread.sleep(250);
                samples.add(new Sample(Heap.live(), map.getLocalMapStats().getOwnedEntryCount()));
            } while (!loading.isDone());
            int loaded = loading.join();
            double seconds = (System.nanoTime() - start) / 1e9;

            if (loaded != rows) {
                throw new IllegalStateException("The map loaded " + loaded + " of " + rows + " rows");
            }
            Values.RECORD.check(rows - 1L, 0, map.get(rows - 1L));
            double full = (double) (Heap.live() - empty);
            double beyond = samples.stream()
                    .mapToDouble(sample -> sample.heap() - empty - full * sample.entries() / rows)
                    .max()
                    .orElseThrow();
            return new double[] {full, beyond, samples.size(), seconds};
        }
    }

    private static GridConfig config(ItemTable table) {
        return MapGridMember.config(List.of(), 0)
                .map("items", map -> map.mapStore(store -> store.implementation(table.store())))
                .build();
    }
}
