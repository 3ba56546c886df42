package io.mapgrid.benchmarks.local;

import com.sun.management.OperatingSystemMXBean;
import io.mapgrid.benchmarks.harness.Heap;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.Product;
import java.lang.management.ManagementFactory;

/** Measures the heap of a map, the threads that many maps add, and the idle CPU time before and after. */
public final class IdleMaps implements Worker {

    @Override
    public double[] answer(Options request) throws InterruptedException {
        int maps = request.integer("maps");
        try (Product product = Product.start(request.text("product"))) {
            product.map("first").set(0L, "value");
            double cpuBefore = idleCpu();
            long heap = Heap.live();
            int threads = ManagementFactory.getThreadMXBean().getThreadCount();
            for (long i = 0; i < maps; i++) {
                product.map("map-" + i).set(i, "value");
            }
            double cpuAfter = idleCpu();
            return new double[] {
                (Heap.live() - heap) / (double) maps,
                ManagementFactory.getThreadMXBean().getThreadCount() - threads,
                cpuBefore,
                cpuAfter
            };
        }
    }

    /** Milliseconds a second, once the compiler has had time to finish. */
    private static double idleCpu() throws InterruptedException {
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        Thread.sleep(10_000);
        long before = system.getProcessCpuTime();
        Thread.sleep(5_000);
        return (system.getProcessCpuTime() - before) / 5e6;
    }
}
