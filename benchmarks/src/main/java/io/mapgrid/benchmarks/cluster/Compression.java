package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.product.MapGridMember;
import io.mapgrid.benchmarks.product.Values;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** What compression saves and costs. Each kind of value is in two maps of one cluster, which take turns. */
public final class Compression {

    private static final int COPIES = 2;

    private record Kind(String title, Values values) {

        String plain() {
            return values.name();
        }

        String compressed() {
            return MapGridMember.COMPRESSED + "-" + plain();
        }
    }

    private static final List<Kind> KINDS = List.of(
            new Kind("JSON text, 20 KB", Values.JSON),
            new Kind("100 records", Values.LIST),
            new Kind("random bytes, 20 KB", Values.BYTES_20_KB));

    private Compression() {}

    public static String run(Options options) {
        Table heap = new Table(
                "Bytes of live heap for each copy of an entry.", "Value", "Plain", "Compressed", "Compressed / plain");
        Table rates = new Table(
                "Calls a second from " + options.integer("threads") + " threads of one of three members, on loopback.",
                "Call",
                "Plain",
                "Compressed",
                "Compressed / plain");
        try (Cluster cluster = new Cluster(options.text("product"), options)) {
            cluster.growTo(Cluster.SIZE);
            for (Kind kind : KINDS) {
                // What a first use loads and allocates is no part of an entry.
                cluster.fill(kind.compressed() + "-first", kind.values(), 0, options.integer("keys"));
                double plain = heapOfCopy(cluster, kind.plain(), kind, options.integer("keys"));
                double compressed = heapOfCopy(cluster, kind.compressed(), kind, options.integer("keys"));
                heap.row(kind.title(), plain, compressed, compressed / plain);
            }
            List<Comparison> comparisons = new ArrayList<>();
            for (Kind kind : KINDS) {
                comparisons.add(new Comparison(kind, Call.GET));
                comparisons.add(new Comparison(kind, Call.SET));
            }
            Options warmUp = options.with("seconds", options.text("warm-up"));
            comparisons.forEach(each -> new Comparison(each.kind, each.call).measure(cluster, warmUp, true));
            for (int round = 0; round < options.integer("rounds"); round++) {
                for (Comparison each : comparisons) {
                    each.measure(cluster, options, round % 2 == 0);
                }
            }
            comparisons.forEach(each -> rates.row(
                    (each.call == Call.GET ? "get, " : "set, ") + each.kind.title(),
                    each.plain,
                    each.compressed,
                    each.ratio));
        }
        return heap + "\n" + rates;
    }

    private static double heapOfCopy(Cluster cluster, String map, Kind kind, int keys) {
        double before = liveHeap(cluster);
        cluster.fill(map, kind.values(), 0, keys);
        cluster.askAll(Cluster.request("settle").with("size", Cluster.SIZE));
        return (liveHeap(cluster) - before) / keys / COPIES;
    }

    private static double liveHeap(Cluster cluster) {
        return IntStream.range(0, Cluster.SIZE)
                .mapToDouble(member -> cluster.member(member).ask(Cluster.request("weigh"))[0])
                .sum();
    }

    /** One call on both maps of a kind. */
    private static final class Comparison {

        final Kind kind;
        final Call call;
        final Series plain = new Series();
        final Series compressed = new Series();
        final Series ratio = new Series();

        Comparison(Kind kind, Call call) {
            this.kind = kind;
            this.call = call;
        }

        void measure(Cluster cluster, Options options, boolean plainFirst) {
            double first = rate(cluster, plainFirst ? kind.plain() : kind.compressed(), options);
            double second = rate(cluster, plainFirst ? kind.compressed() : kind.plain(), options);
            plain.add(plainFirst ? first : second);
            compressed.add(plainFirst ? second : first);
            ratio.add(plainFirst ? second / first : first / second);
        }

        private double rate(Cluster cluster, String map, Options options) {
            return cluster.ask(Cluster.request("measure", map, kind.values())
                    .with("call", call)
                    .with("threads", options.integer("threads"))
                    .with("seconds", options.text("seconds")))[0];
        }
    }
}
