package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.product.Item;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Scans and indexed queries on three JVMs; then, for the first product, the same on ten times the data. */
public final class Queries {

    private record Query(String title, String map, Call call) {}

    private static final List<Query> QUERIES = List.of(
            new Query("scan of an attribute, repeated", "plain", Call.CATEGORY_QUERY),
            new Query("scan with a lambda", "plain", Call.LAMBDA_QUERY),
            new Query("hash index, equal", "indexed", Call.CATEGORY_QUERY),
            new Query("sorted index, between", "indexed", Call.PRICE_QUERY));

    private Queries() {}

    public static String run(Options options) {
        List<String> products = options.list("products");
        int entries = options.integer("entries");
        List<Cluster> clusters = new ArrayList<>();
        try {
            for (String product : products) {
                Cluster cluster = new Cluster(product, options);
                clusters.add(cluster);
                cluster.growTo(Cluster.SIZE);
                cluster.ask(Cluster.request("index", "indexed", Values.RECORD));
                fill(cluster, 0, entries);
            }
            List<List<Series>> times = measure(clusters, options);
            clusters.stream().skip(1).forEach(Cluster::close);
            fill(clusters.get(0), entries, 10 * entries);
            List<Series> larger = measure(clusters.subList(0, 1), options).get(0);
            return report(products, entries, times, larger);
        } finally {
            clusters.forEach(Cluster::close);
        }
    }

    private static void fill(Cluster cluster, int from, int to) {
        cluster.fill("plain", Values.RECORD, from, to);
        cluster.fill("indexed", Values.RECORD, from, to);
        // Weighing collects the garbage of loading, which would otherwise be collected during the first rounds.
        cluster.askAll(Cluster.request("weigh"));
    }

    /**
     * Milliseconds a query, by cluster and then by query. A query's rounds follow its own warm-up, which is round 0, so
     * that none pays for the garbage of a scan before it.
     */
    private static List<List<Series>> measure(List<Cluster> clusters, Options options) {
        List<List<Series>> times = Stream.generate(
                        () -> Stream.generate(Series::new).limit(QUERIES.size()).toList())
                .limit(clusters.size())
                .toList();
        for (int q = 0; q < QUERIES.size(); q++) {
            for (int round = 0; round <= options.integer("rounds"); round++) {
                Options request = Cluster.request("measure", QUERIES.get(q).map(), Values.RECORD)
                        .with("call", QUERIES.get(q).call())
                        .with("threads", 1)
                        .with("seconds", options.decimal(round == 0 ? "warm-up" : "seconds"));
                for (int c = 0; c < clusters.size(); c++) {
                    double rate = clusters.get(c).ask(request)[0];
                    if (round > 0) {
                        times.get(c).get(q).add(1000 / rate);
                    }
                }
            }
        }
        return times;
    }

    private static String report(List<String> products, int entries, List<List<Series>> times, List<Series> larger) {
        String first = Product.title(products.get(0));
        List<String> headings = new ArrayList<>(List.of("Query"));
        products.forEach(product -> headings.add(Product.title(product)));
        headings.addAll(List.of("Faster peer / " + first, first + ", ten times the data", "Growth"));
        Table table = new Table(
                "Milliseconds for a query that finds " + Item.PER_CATEGORY + " of " + Table.figure(entries)
                        + " records.",
                headings);
        for (int q = 0; q < QUERIES.size(); q++) {
            int query = q;
            List<Series> row = times.stream().map(all -> all.get(query)).toList();
            double ours = row.get(0).median();
            double peer = row.stream().skip(1).mapToDouble(Series::median).min().orElse(Double.NaN);
            List<Object> cells = new ArrayList<>(List.of(QUERIES.get(q).title()));
            cells.addAll(row);
            cells.addAll(List.of(peer / ours, larger.get(q), larger.get(q).median() / ours));
            table.addRow(cells);
        }
        return table.toString();
    }
}
