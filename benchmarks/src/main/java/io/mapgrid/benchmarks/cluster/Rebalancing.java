package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import java.util.List;
import java.util.stream.Stream;

/** A third member joins two that are full and under load. */
public final class Rebalancing {

    private static final String MAP = "bytes";
    private static final Values VALUES = Values.BYTES_100;
    private static final int THREADS = 4;

    private record Figures(Series seconds, Series longestCall, Series rate) {}

    private Rebalancing() {}

    public static String run(Options options) {
        List<String> products = options.list("products");
        List<Figures> figures = Stream.generate(() -> new Figures(new Series(), new Series(), new Series()))
                .limit(products.size())
                .toList();
        for (int round = 0; round < options.integer("rounds"); round++) {
            for (int i = 0; i < products.size(); i++) {
                try (Cluster cluster = new Cluster(products.get(i), options)) {
                    measure(cluster, options, figures.get(i));
                }
            }
        }
        Table table = new Table(
                "A third member joins " + Table.figure(options.integer("entries")) + " entries of 100 bytes, while "
                        + THREADS + " threads read and write. The time runs from when the first member sees it until"
                        + " it has its share and the cluster is safe.",
                "Product",
                "Seconds",
                "Longest call, ms",
                "Thousands of calls a second",
                "Seconds / " + Product.title(products.get(0)) + "'s");
        for (int i = 0; i < products.size(); i++) {
            Figures own = figures.get(i);
            table.row(
                    Product.title(products.get(i)),
                    own.seconds(),
                    own.longestCall(),
                    own.rate(),
                    own.seconds().median() / figures.get(0).seconds().median());
        }
        return table.toString();
    }

    private static void measure(Cluster cluster, Options options, Figures figures) {
        int entries = options.integer("entries");
        Options load = Options.parse("call=" + Call.MIXED + " threads=" + THREADS);
        cluster.growTo(2);
        cluster.fill(MAP, VALUES, 0, entries);
        cluster.ask(Cluster.request("measure", MAP, VALUES).with(load).with("seconds", options.text("warm-up")));

        ChildJvm newcomer = cluster.member(2);
        cluster.ask(Cluster.request("start-load", MAP, VALUES).with(load));
        newcomer.send(Cluster.request("join"));
        double seenAt = cluster.ask(Cluster.request("await-members").with("size", 3))[0];
        newcomer.receive();
        // A cluster can call itself safe in the moment before it starts to move anything.
        newcomer.ask(Cluster.request("await-share", MAP, VALUES).with("share", entries / 4));
        double safeAt = cluster.ask(Cluster.request("settle").with("size", 3))[0];
        double[] calls = cluster.ask(Cluster.request("stop-load"));

        figures.seconds().add((safeAt - seenAt) / 1000);
        figures.longestCall().add(calls[2] / 1000);
        figures.rate().add(calls[0] / 1000);
    }
}
