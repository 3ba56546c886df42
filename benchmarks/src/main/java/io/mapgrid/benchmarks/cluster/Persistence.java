package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.local.Restart;
import io.mapgrid.benchmarks.product.Values;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** What keeping a map on disk costs: the rate of writes, how many share an {@code fsync}, and the time of a restart. */
public final class Persistence {

    private static final List<String> PARTS = List.of("set", "sync", "restart");
    private static final Options SMOKE =
            Options.parse("keys=2000 warm-up=0.4 seconds=0.3 rounds=1 megabytes=20 heap=384m restart-heap=256m");
    private static final int THREADS = 16;

    private Persistence() {}

    public static String run(Options given) throws IOException, InterruptedException {
        List<String> parts = given.list("parts");
        if (parts.isEmpty() || !PARTS.containsAll(parts)) {
            throw new IllegalArgumentException("The parts are " + String.join(", ", PARTS));
        }
        Options options = given.flag("smoke") ? given.with(SMOKE) : given;
        List<String> report = new ArrayList<>();
        if (given.flag("smoke")) {
            report.add("A smoke test, whose figures mean nothing. It ran with `" + SMOKE + "`.\n");
        }
        if (parts.contains("set")) {
            report.add(Race.tables(options.with("workloads", "set-bytes-1,set-bytes-16")));
        }
        if (parts.contains("sync")) {
            report.add(groupCommit(options).toString());
        }
        if (parts.contains("restart")) {
            report.add(Restart.run(options.with("heap", options.text("restart-heap"))));
        }
        return String.join("\n", report);
    }

    private static Table groupCommit(Options options) {
        Table table = new Table(
                "`set` from " + THREADS + " threads with `sync-interval: 0`. The syncs are those of all members' logs"
                        + " together. On three members a write is logged twice, by its owner and by its backup.",
                "Members",
                "Thousands of writes a second",
                "Writes for each fsync",
                "Logged copies for each fsync",
                "Mean fsync, µs");
        Options load = Cluster.request("measure", "bytes", Values.BYTES_200)
                .with("call", Call.SET)
                .with("threads", THREADS);
        try (Cluster cluster = new Cluster("mapgrid-synced", options)) {
            for (int size : new int[] {1, Cluster.SIZE}) {
                System.err.println("Counting syncs on " + size + " member(s)");
                cluster.growTo(size);
                if (size == 1) {
                    cluster.fill("bytes", Values.BYTES_200, 0, options.integer("keys"));
                }
                cluster.ask(load.with("seconds", options.decimal("warm-up") / 2));
                Series rate = new Series();
                Series writes = new Series();
                Series copies = new Series();
                Series micros = new Series();
                for (int round = 0; round < options.integer("rounds"); round++) {
                    Syncs before = Syncs.of(cluster, size);
                    double[] figures = cluster.ask(load);
                    Syncs after = Syncs.of(cluster, size);
                    double syncs = after.count() - before.count();
                    if (syncs == 0) {
                        throw new IllegalStateException("Writes were acknowledged without any fsync");
                    }
                    rate.add(figures[0] / 1000);
                    writes.add(figures[3] / syncs);
                    copies.add(figures[3] * Math.min(size, 2) / syncs);
                    micros.add((after.nanos() - before.nanos()) / syncs / 1000);
                }
                table.row(size, rate, writes, copies, micros);
            }
        }
        return table;
    }

    private record Syncs(double count, double nanos) {
        static Syncs of(Cluster cluster, int size) {
            double count = 0;
            double nanos = 0;
            for (int i = 0; i < size; i++) {
                double[] figures = cluster.member(i).ask(Cluster.request("syncs"));
                count += figures[0];
                nanos += figures[1];
            }
            return new Syncs(count, nanos);
        }
    }
}
