package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.RedisServer;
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
import java.util.TreeMap;

/**
 * The race: each product as three JVMs on loopback. All the clusters stay up, and take turns at each workload in each
 * round, so that a slow minute of the machine falls on all of them.
 */
public final class Race implements AutoCloseable {

    private static final int FEWEST_PASSES = 2;
    private static final int MOST_PASSES = 4;
    private static final int QUIET_PERCENT = 10;

    private final Options options;
    private final List<String> products;
    private final List<Workload> workloads;
    private final Map<String, Cluster> clusters = new LinkedHashMap<>();
    private final List<String> notes = new ArrayList<>();

    Race(Options options) throws IOException {
        this.options = options;
        this.workloads = Workload.named(options.list("workloads"));
        this.products = new ArrayList<>(options.list("products"));
        // Refuses an unknown name before anything starts.
        products.forEach(Product::title);
        if (products.contains(Product.REDIS)) {
            if (RedisServer.program().isPresent()) {
                notes.add("Redis " + RedisServer.version() + " is a primary and one replica, called through Lettuce."
                        + " Its writes do not wait for the replica; the others' wait for their backup.");
            } else {
                products.remove(Product.REDIS);
                notes.add("Redis was left out, because no `redis-server` is on the `PATH`.");
            }
            System.err.println(notes.get(0));
        }
        if (products.isEmpty()) {
            throw new IllegalArgumentException("--products leaves nothing to run");
        }
    }

    public static String run(Options options) throws IOException {
        try (Race race = new Race(options)) {
            RaceResults results = race.run();
            Files.writeString(Path.of(options.text("out"), "race.svg"), results.chart());
            return results.tables();
        }
    }

    /** Runs a race for another benchmark, and draws no chart. */
    static String tables(Options options) throws IOException {
        try (Race race = new Race(options)) {
            return race.run().tables();
        }
    }

    RaceResults run() {
        start();
        warmUp();
        return measure();
    }

    /** A cluster that has more than one JVM. */
    Cluster clusterOfMembers() {
        return clusters.values().stream()
                .filter(cluster -> cluster.size() > 1)
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("--products must name a product that has members"));
    }

    @Override
    public void close() {
        clusters.values().forEach(Cluster::close);
    }

    private void start() {
        for (String product : products) {
            System.err.println("Starting " + Product.title(product));
            Cluster cluster = new Cluster(product, options);
            clusters.put(product, cluster);
            cluster.growTo(cluster.size());
            Map<String, Workload> maps = new LinkedHashMap<>();
            workloads.stream().filter(each -> each.suits(product)).forEach(each -> maps.put(each.map(), each));
            maps.forEach((map, use) -> cluster.fill(map, use.values(), 0, use.keys(options.integer("keys"))));
        }
    }

    /**
     * In several passes, so that code which one workload undoes for another is compiled again before it counts. A product
     * whose JIT compilers have become quiet leaves the later passes to the others.
     */
    private void warmUp() {
        List<String> cold = new ArrayList<>(products);
        for (int pass = 1; pass <= MOST_PASSES && !cold.isEmpty(); pass++) {
            System.err.println("Warm-up " + pass + " of at most " + MOST_PASSES);
            Map<String, Double> compiling =
                    takeTurns(cold, options.decimal("warm-up") / MOST_PASSES, (workload, product, figures) -> {});
            if (pass >= FEWEST_PASSES) {
                cold.removeIf(product -> Objects.requireNonNull(compiling.get(product)) < QUIET_PERCENT);
            }
        }
    }

    private RaceResults measure() {
        RaceResults results = new RaceResults(products, workloads, notes);
        record("start-recording");
        List<String> order = new ArrayList<>(products);
        for (int round = 1; round <= options.integer("rounds"); round++) {
            System.err.println("Round " + round + " of " + options.integer("rounds"));
            takeTurns(
                            order,
                            options.decimal("seconds"),
                            (workload, product, figures) -> results.add(workload, product, figures[0], figures[1]))
                    .forEach(results::addCompiling);
            Collections.rotate(order, 1);
        }
        record("save-recording");
        return results;
    }

    /** Returns for each product the time that its mean JVM spent compiling, as a percentage of its time under load. */
    private Map<String, Double> takeTurns(List<String> order, double seconds, Turn done) {
        Map<String, Double> before = new HashMap<>();
        order.forEach(product -> before.put(product, cluster(product).compilationSeconds()));
        for (Workload workload : workloads) {
            Map<String, String> rates = new TreeMap<>();
            for (String product : order) {
                if (workload.suits(product)) {
                    double[] figures = cluster(product).ask(workload.request().with("seconds", seconds));
                    rates.put(product, Table.figure(figures[0] / 1000));
                    done.accept(workload, product, figures);
                }
            }
            System.err.println("  " + workload.name() + ", thousands a second: " + rates);
        }
        Map<String, Double> compiling = new TreeMap<>();
        before.forEach((product, earlier) -> {
            long turns = workloads.stream().filter(each -> each.suits(product)).count();
            double spent = cluster(product).compilationSeconds() - earlier;
            compiling.put(product, Math.rint(100 * spent / (turns * seconds)));
        });
        System.err.println("  compiling, % of the time: " + compiling);
        return compiling;
    }

    private Cluster cluster(String product) {
        return Objects.requireNonNull(clusters.get(product));
    }

    private void record(String action) {
        if (options.flag("jfr")) {
            clusters.values().forEach(cluster -> cluster.askAll(Cluster.request(action)));
        }
    }

    private interface Turn {
        void accept(Workload workload, String product, double[] figures);
    }
}
