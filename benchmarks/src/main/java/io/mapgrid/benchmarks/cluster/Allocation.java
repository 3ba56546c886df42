package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;

/** What three JVMs allocate for one call with a large value, as a multiple of the value's size. */
public final class Allocation {

    private static final int KEYS = 60;
    private static final List<Values> SIZES = List.of(Values.BYTES_20_KB, Values.BYTES_1_MB);

    private Allocation() {}

    public static String run(Options options) {
        List<String> headings = new ArrayList<>(List.of("Call"));
        Map<String, List<String>> rows = new LinkedHashMap<>();
        for (String product : options.list("products")) {
            headings.add(Product.title(product));
            System.err.println("Starting " + Product.title(product));
            try (Cluster cluster = new Cluster(product, options)) {
                cluster.growTo(cluster.size());
                for (Values values : SIZES) {
                    cluster.fill(values.name(), values, 0, KEYS);
                    for (Call call : List.of(Call.SET, Call.GET)) {
                        String title = call.name().toLowerCase(Locale.ROOT)
                                + (values == Values.BYTES_1_MB ? ", 1 MB" : ", 20 KB");
                        rows.computeIfAbsent(title, first -> new ArrayList<>(List.of(first)))
                                .add(measure(cluster, values, call, options));
                    }
                }
            }
        }
        Table table = new Table(
                "Bytes allocated on the heaps of all three JVMs for one call, divided by the size of the `byte[]`, in the"
                        + " median round. In brackets is the part of the caller's JVM. Another member owns the key.",
                headings);
        rows.values().forEach(table::addRow);
        return table.toString();
    }

    private static String measure(Cluster cluster, Values values, Call call, Options options) {
        Options request = Cluster.request("call-others", values.name(), values).with("call", call);
        Options count = Cluster.request("allocated");
        cluster.ask(request.with("seconds", options.decimal("warm-up")));
        Series all = new Series();
        Series caller = new Series();
        for (int round = 0; round < options.integer("rounds"); round++) {
            cluster.askAll(count);
            double bytes = cluster.ask(request)[0] * values.size();
            // The array that the benchmark makes for each set is not the product's.
            double own = cluster.ask(count)[0] / bytes - (call == Call.SET ? 1 : 0);
            double others = 0;
            for (int i = 1; i < cluster.size(); i++) {
                others += cluster.member(i).ask(count)[0] / bytes;
            }
            caller.add(own);
            all.add(own + others);
        }
        return Table.figure(all.median()) + " (" + Table.figure(caller.median()) + ")";
    }

    /** In a member: calls each key that another member owns until the time is up, and returns the number of calls. */
    static long callOthers(Product.Entries map, Values values, int[] versions, Call call, double seconds) {
        Set<Long> owned = map.ownedKeys();
        long[] keys = LongStream.range(0, versions.length)
                .filter(key -> !owned.contains(key))
                .toArray();
        long start = System.nanoTime();
        long calls = 0;
        do {
            for (long key : keys) {
                if (call == Call.SET) {
                    map.set(key, values.of(key, ++versions[(int) key]));
                } else {
                    values.check(key, versions[(int) key], map.get(key));
                }
                calls++;
            }
        } while (System.nanoTime() - start < seconds * 1e9);
        return calls;
    }
}
