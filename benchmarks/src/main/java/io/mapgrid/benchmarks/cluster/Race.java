package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.Chart;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.product.Product;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * The race: each product as three JVMs on loopback. All the clusters stay up, and take turns at each workload in each
 * round, so that a slow minute of the machine falls on all of them.
 */
public final class Race {

    private record Lane(Workload workload, String product) {}

    private final Options options;
    private final List<String> products;
    private final List<Workload> workloads;
    private final Map<String, Cluster> clusters = new LinkedHashMap<>();
    private final Map<Lane, Series> rates = new HashMap<>();
    private final Map<Lane, Series> tails = new HashMap<>();

    private Race(Options options) {
        this.options = options;
        this.products = options.list("products");
        this.workloads = Workload.named(options.list("workloads"));
    }

    public static String run(Options options) throws IOException {
        Race race = finished(options);
        Files.writeString(Path.of(options.text("out"), "race.svg"), race.chart());
        return race.report();
    }

    /** Runs a race for another benchmark, and draws no chart. */
    static String tables(Options options) {
        return finished(options).report();
    }

    private static Race finished(Options options) {
        Race race = new Race(options);
        try {
            race.prepare();
            race.measure();
        } finally {
            race.clusters.values().forEach(Cluster::close);
        }
        return race;
    }

    private String report() {
        return table("Thousands of calls a second: the median round, and the range of the rounds.", rates)
                + "\n"
                + table("The 99th percentile of a call, in microseconds.", tails);
    }

    private void prepare() {
        Map<String, Workload> maps = new LinkedHashMap<>();
        workloads.forEach(workload -> maps.put(workload.map(), workload));
        for (String product : products) {
            System.err.println("Starting " + Product.title(product));
            Cluster cluster = new Cluster(product, options);
            clusters.put(product, cluster);
            cluster.growTo(Cluster.SIZE);
            maps.forEach((map, use) -> cluster.fill(map, use.values(), 0, use.keys(options.integer("keys"))));
        }
        // In two passes, so that code which one workload undoes for another is compiled again before it counts.
        for (int pass = 1; pass <= 2; pass++) {
            System.err.println("Warm-up " + pass + " of 2");
            for (Workload workload : workloads) {
                Options request = workload.request().with("seconds", options.decimal("warm-up") / 2);
                clusters.values().forEach(cluster -> cluster.ask(request));
            }
        }
    }

    private void measure() {
        record("start-recording");
        List<String> order = new ArrayList<>(products);
        for (int round = 1; round <= options.integer("rounds"); round++) {
            System.err.println("Round " + round + " of " + options.integer("rounds"));
            for (Workload workload : workloads) {
                for (String product : order) {
                    double[] figures =
                            Objects.requireNonNull(clusters.get(product)).ask(workload.request());
                    series(rates, workload, product).add(figures[0] / 1000);
                    series(tails, workload, product).add(figures[1]);
                }
            }
            Collections.rotate(order, 1);
        }
        record("save-recording");
    }

    private void record(String action) {
        if (options.flag("jfr")) {
            clusters.values().forEach(cluster -> cluster.askAll(Cluster.request(action)));
        }
    }

    private Table table(String caption, Map<Lane, Series> figures) {
        String first = products.get(0);
        List<String> peers = products.subList(1, products.size());
        List<String> headings = new ArrayList<>(List.of("Work"));
        products.forEach(product -> headings.add(Product.title(product)));
        peers.forEach(peer -> headings.add(Product.title(first) + " / " + Product.title(peer)));
        Table table = new Table(caption, headings);
        for (Workload workload : workloads) {
            List<Object> cells = new ArrayList<>(List.of(workload.title()));
            products.forEach(product -> cells.add(series(figures, workload, product)));
            double ours = series(figures, workload, first).median();
            peers.forEach(
                    peer -> cells.add(ours / series(figures, workload, peer).median()));
            table.addRow(cells);
        }
        return table;
    }

    private String chart() {
        Chart chart = new Chart(
                "Thousands of calls a second, three JVMs on loopback. Each group has its own scale.",
                products.stream().map(Product::title).toList());
        for (Workload workload : workloads) {
            Map<String, Series> bars = new LinkedHashMap<>();
            products.forEach(product -> bars.put(Product.title(product), series(rates, workload, product)));
            chart.group(workload.title(), bars);
        }
        return chart.toSvg();
    }

    private static Series series(Map<Lane, Series> figures, Workload workload, String product) {
        return figures.computeIfAbsent(new Lane(workload, product), lane -> new Series());
    }
}
