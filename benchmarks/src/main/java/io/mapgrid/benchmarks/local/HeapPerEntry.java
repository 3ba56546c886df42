package io.mapgrid.benchmarks.local;

import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Heap;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;

/** How much the live heap of one member grows for each entry. */
public final class HeapPerEntry implements Worker {

    public static String run(Options options) {
        double[] peer = measure(options, "hazelcast", "binary");
        double[] binary = measure(options, "mapgrid", "binary");
        double[] offHeap = measure(options, "mapgrid", Product.NATIVE);
        return new Table(
                        "Bytes for each of " + Table.figure(options.integer("entries"))
                                + " entries with Long keys and values of 100 bytes.",
                        "Product",
                        "Heap",
                        "Direct buffers",
                        "Heap / Hazelcast's")
                .row("MapGrid", binary[0], binary[1], binary[0] / peer[0])
                .row("MapGrid, native", offHeap[0], offHeap[1], offHeap[0] / peer[0])
                .row("Hazelcast", peer[0], peer[1], 1.0)
                .toString();
    }

    private static double[] measure(Options options, String product, String map) {
        return ChildJvm.askOnce(
                HeapPerEntry.class, options.with("product", product).with("map", map));
    }

    @Override
    public double[] answer(Options request) {
        int entries = request.integer("entries");
        try (Product product = Product.start(request.text("product"))) {
            Values.BYTES_100.fill(product.map("warm-up"), 0, 5000);
            Product.Entries map = product.map(request.text("map"));
            long heap = Heap.live();
            long direct = direct();
            Values.BYTES_100.fill(map, 0, entries);
            double[] growth = {(Heap.live() - heap) / (double) entries, (direct() - direct) / (double) entries};
            if (map.ownedCount() != entries) {
                throw new IllegalStateException("The map holds " + map.ownedCount() + " of " + entries);
            }
            return growth;
        }
    }

    private static long direct() {
        return ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .mapToLong(BufferPoolMXBean::getMemoryUsed)
                .sum();
    }
}
