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

/**
 * Scans and indexed queries on three JVMs. With {@code larger}, the first product then runs them on ten times the data.
 */
public final class Queries {

    private record Query(String name, String title, String map, Call call) {}

    private static final List<Query> QUERIES = List.of(
            new Query("attribute", "scan of an attribute, repeated", "plain", Call.CATEGORY_QUERY),
            new Query("lambda", "scan with a lambda", "plain", Call.LAMBDA_QUERY),
            new Query("hash", "hash index, equal", "indexed", Call.CATEGORY_QUERY),
            new Query("sorted", "sorted index, between", "indexed", Call.PRICE_QUERY));

    private static final int WARM_UP_STEP_SECONDS = 2;

    /** Of one step of the warm-up, in all members together. */
    private static final int IDLE_COMPILE_MILLIS = 200;

    private final Options options;
    private final List<Query> queries;
    private final List<String> products;
    private final int entries;

    private Queries(Options options) {
        this.options = options;
        this.queries = options.list("queries").stream().map(Queries::named).toList();
        this.products = options.list("products");
        this.entries = options.integer("entries");
    }

    private static Query named(String name) {
        return QUERIES.stream()
                .filter(query -> query.name().equals(name))
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException("No query " + name + " among "
                        + QUERIES.stream().map(Query::name).toList()));
    }

    public static String run(Options options) {
        return new Queries(options).run();
    }

    private String run() {
        List<Cluster> clusters = new ArrayList<>();
        try {
            for (String product : products) {
                Cluster cluster = new Cluster(product, options);
                clusters.add(cluster);
                cluster.growTo(Cluster.SIZE);
                cluster.ask(Cluster.request("index", "indexed", Values.RECORD));
                fill(cluster, 0, entries);
            }
            record(clusters, "start-recording");
            List<List<Series>> times = measure(clusters);
            record(clusters, "save-recording");
            if (!options.flag("larger")) {
                return report(times, List.of());
            }
            clusters.stream().skip(1).forEach(Cluster::close);
            fill(clusters.get(0), entries, 10 * entries);
            return report(times, measure(clusters.subList(0, 1)).get(0));
        } finally {
            clusters.forEach(Cluster::close);
        }
    }

    private void fill(Cluster cluster, int from, int to) {
        queries.stream().map(Query::map).distinct().forEach(map -> cluster.fill(map, Values.RECORD, from, to));
        // Weighing collects the garbage of loading, which would otherwise be collected during the first rounds.
        cluster.askAll(Cluster.request("weigh"));
    }

    private void record(List<Cluster> clusters, String action) {
        if (options.flag("jfr")) {
            clusters.forEach(cluster -> cluster.askAll(Cluster.request(action)));
        }
    }

    /**
     * Milliseconds a query, by cluster and then by query. A query's rounds follow its own warm-up, so that none pays for
     * the garbage of a scan before it.
     */
    private List<List<Series>> measure(List<Cluster> clusters) {
        List<List<Series>> times = Stream.generate(
                        () -> Stream.generate(Series::new).limit(queries.size()).toList())
                .limit(clusters.size())
                .toList();
        for (int q = 0; q < queries.size(); q++) {
            Query query = queries.get(q);
            clusters.forEach(cluster -> warmUp(cluster, query));
            for (int round = 0; round < options.integer("rounds"); round++) {
                for (int c = 0; c < clusters.size(); c++) {
                    times.get(c).get(q).add(millis(clusters.get(c), query, options.decimal("seconds")));
                }
            }
        }
        return times;
    }

    /**
     * Runs the query until the members' JIT compilers are nearly idle, or for {@code warm-up} seconds at most. Until then
     * the compilers take most of a small machine, also while another product has its turn.
     */
    private void warmUp(Cluster cluster, Query query) {
        double compiled = compileMillis(cluster);
        for (int seconds = 0; seconds < options.decimal("warm-up"); seconds += WARM_UP_STEP_SECONDS) {
            millis(cluster, query, WARM_UP_STEP_SECONDS);
            double before = compiled;
            compiled = compileMillis(cluster);
            if (compiled - before < IDLE_COMPILE_MILLIS) {
                return;
            }
        }
    }

    private static double compileMillis(Cluster cluster) {
        return 1000 * Cluster.SIZE * cluster.compilationSeconds();
    }

    private static double millis(Cluster cluster, Query query, double seconds) {
        Options request = Cluster.request("measure", query.map(), Values.RECORD)
                .with("call", query.call())
                .with("threads", 1)
                .with("seconds", seconds);
        return 1000 / cluster.ask(request)[0];
    }

    private String report(List<List<Series>> times, List<Series> larger) {
        String first = Product.title(products.get(0));
        List<String> headings = new ArrayList<>(List.of("Query"));
        products.forEach(product -> headings.add(Product.title(product)));
        headings.add("Faster peer / " + first);
        if (!larger.isEmpty()) {
            headings.addAll(List.of(first + ", ten times the data", "Growth"));
        }
        Table table = new Table(
                "Milliseconds for a query that finds " + Item.PER_CATEGORY + " of " + Table.figure(entries)
                        + " records.",
                headings);
        for (int q = 0; q < queries.size(); q++) {
            int query = q;
            List<Series> row = times.stream().map(all -> all.get(query)).toList();
            double ours = row.get(0).median();
            double peer = row.stream().skip(1).mapToDouble(Series::median).min().orElse(Double.NaN);
            List<Object> cells = new ArrayList<>(List.of(queries.get(q).title()));
            cells.addAll(row);
            cells.add(peer / ours);
            if (!larger.isEmpty()) {
                cells.addAll(List.of(larger.get(q), larger.get(q).median() / ours));
            }
            table.addRow(cells);
        }
        return table.toString();
    }
}
