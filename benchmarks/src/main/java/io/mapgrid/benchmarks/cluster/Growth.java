package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.local.IdleMaps;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import java.util.List;

/** What more entries and more maps cost. */
public final class Growth {

    private static final String MAP = "bytes";
    private static final Values VALUES = Values.BYTES_100;

    private Growth() {}

    public static String run(Options options) {
        return entries(options) + "\n" + maps(options);
    }

    private static Table entries(Options options) {
        Table table = new Table(
                "MapGrid on three JVMs, with values of 100 bytes and one calling thread.",
                "Entries",
                "get, µs",
                "set, µs",
                "Heap for each copy of an entry, bytes");
        try (Cluster cluster = new Cluster("mapgrid", options)) {
            cluster.growTo(Cluster.SIZE);
            int filled = Load.BATCH;
            cluster.fill(MAP, VALUES, 0, filled);
            micros(cluster, Call.MIXED, options.decimal("warm-up"), 1);
            double empty = heapOfOthers(cluster);
            for (int entries : new int[] {options.integer("entries"), 10 * options.integer("entries")}) {
                cluster.fill(MAP, VALUES, filled, entries);
                filled = entries;
                double copies = (entries - Load.BATCH) * 2.0 * (Cluster.SIZE - 1) / Cluster.SIZE;
                double perCopy = (heapOfOthers(cluster) - empty) / copies;
                micros(cluster, Call.MIXED, options.decimal("warm-up"), 1);
                table.row(
                        (double) entries,
                        micros(cluster, Call.GET, options.decimal("seconds"), options.integer("rounds")),
                        micros(cluster, Call.SET, options.decimal("seconds"), options.integer("rounds")),
                        perCopy);
            }
        }
        return table;
    }

    /** The first member also holds what the load needs for its checks. */
    private static double heapOfOthers(Cluster cluster) {
        Options weigh = Cluster.request("weigh");
        return cluster.member(1).ask(weigh)[0] + cluster.member(2).ask(weigh)[0];
    }

    private static Series micros(Cluster cluster, Call call, double seconds, int rounds) {
        Options request = Cluster.request("measure", MAP, VALUES)
                .with("call", call)
                .with("threads", 1)
                .with("seconds", seconds);
        Series micros = new Series();
        for (int round = 0; round < rounds; round++) {
            micros.add(1e6 / cluster.ask(request)[0]);
        }
        return micros;
    }

    private static Table maps(Options options) {
        Table table = new Table(
                "One member with " + Table.figure(options.integer("maps")) + " idle maps of one entry each.",
                "Product",
                "Heap a map, KiB",
                "Threads added",
                "CPU with one map, ms a second",
                "CPU with all, ms a second");
        for (String product : List.of("mapgrid", "hazelcast")) {
            double[] cost = ChildJvm.askOnce(IdleMaps.class, options.with("product", product));
            table.row(Product.title(product), cost[0] / 1024, (int) cost[1], cost[2], cost[3]);
        }
        return table;
    }
}
