package io.mapgrid.benchmarks;

import io.mapgrid.benchmarks.cluster.Allocation;
import io.mapgrid.benchmarks.cluster.Compression;
import io.mapgrid.benchmarks.cluster.Delay;
import io.mapgrid.benchmarks.cluster.Growth;
import io.mapgrid.benchmarks.cluster.Persistence;
import io.mapgrid.benchmarks.cluster.Queries;
import io.mapgrid.benchmarks.cluster.Race;
import io.mapgrid.benchmarks.cluster.Rebalancing;
import io.mapgrid.benchmarks.cluster.Refreshing;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.local.HeapPerEntry;
import io.mapgrid.benchmarks.local.HitRate;
import io.mapgrid.benchmarks.local.InProcess;
import io.mapgrid.benchmarks.local.Overfill;
import io.mapgrid.benchmarks.local.StartUp;
import io.mapgrid.benchmarks.store.FirstLoad;
import io.mapgrid.benchmarks.store.WriteBehind;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.slf4j.LoggerFactory;

/** Runs the benchmarks that are named. Each prints Markdown, and leaves the same in the results directory. */
public final class Benchmarks {

    private interface Body {
        String run(Options options) throws Exception;
    }

    /** The defaults are also the list of the options that the benchmark takes. */
    private record Benchmark(String name, Body body, String defaults) {}

    private static final String COMMON = "heap=1g jvm= out=benchmarks/target/results";

    private static final List<Benchmark> ALL = List.of(
            new Benchmark(
                    "race",
                    Race::run,
                    "products=mapgrid,mapgrid-tls,hazelcast,infinispan,coherence-no-pool,redis"
                            + " workloads=standard keys=50000 warm-up=6 seconds=0.8 rounds=4 heap=768m jfr=false"),
            new Benchmark(
                    "delay",
                    Delay::run,
                    "millis=1 products=mapgrid,mapgrid-tls,hazelcast"
                            + " workloads=get-bytes-1,set-bytes-1,get-bytes-16,set-bytes-16 keys=50000 warm-up=8"
                            + " seconds=1 rounds=4 heap=768m"),
            new Benchmark(
                    "allocation",
                    Allocation::run,
                    "products=mapgrid,mapgrid-tls,hazelcast warm-up=1.5 seconds=0.3 rounds=3"),
            new Benchmark("in-process", InProcess::run, "products=all include=. seconds=1 rounds=3"),
            new Benchmark("heap", HeapPerEntry::run, "entries=1000000"),
            new Benchmark("hit-rate", HitRate::run, "entries=5000 calls=1000000"),
            new Benchmark("overfill", Overfill::run, "entries=100000 heap=64m"),
            new Benchmark("write-behind", WriteBehind::run, "entries=200000 rounds=3"),
            new Benchmark("write-behind-mysql", WriteBehind::runOnMySql, "entries=200000 rounds=5"),
            new Benchmark(
                    "persistence",
                    Persistence::run,
                    "parts=set,sync,restart"
                            + " products=mapgrid-persistent,mapgrid,coherence-bdb-no-pool,coherence-journal-no-pool"
                            + " keys=50000 warm-up=28 seconds=1.5 rounds=3 megabytes=1000 restart-heap=2g"
                            + " page-cache=warm,cold smoke=false"),
            new Benchmark("first-load", FirstLoad::run, "entries=1000000"),
            new Benchmark(
                    "queries",
                    Queries::run,
                    "products=mapgrid,hazelcast,hazelcast-compact entries=200000 warm-up=40 seconds=1 rounds=5"
                            + " queries=attribute,lambda,hash,sorted larger=true jfr=false heap=2g"),
            new Benchmark("refresh", Refreshing::run, "callers=32 method-millis=200 warm-up=3 seconds=10"),
            new Benchmark(
                    "compression",
                    Compression::run,
                    "product=mapgrid keys=2000 threads=16 warm-up=1.5 seconds=0.8 rounds=3"),
            new Benchmark("start-up", StartUp::run, "rounds=5"),
            new Benchmark(
                    "rebalance", Rebalancing::run, "products=mapgrid,hazelcast entries=1000000 warm-up=4 rounds=3"),
            new Benchmark("growth", Growth::run, "entries=100000 maps=1000 warm-up=4 seconds=1 rounds=3"));

    private Benchmarks() {}

    public static void main(String[] arguments) throws Exception {
        List<String> names =
                Arrays.stream(arguments).filter(word -> !word.startsWith("--")).toList();
        Options given = Options.of(Arrays.stream(arguments)
                .filter(word -> word.startsWith("--"))
                .map(word -> word.substring(2))
                .toList());
        List<Benchmark> chosen = ALL.stream()
                .filter(benchmark -> names.contains(benchmark.name())
                        || names.contains("all")
                        || (names.contains("rest") && !benchmark.name().equals("race")))
                .toList();

        Set<String> unknown = new TreeSet<>(names);
        unknown.addAll(given.names());
        unknown.removeAll(Set.of("all", "rest"));
        for (Benchmark benchmark : chosen) {
            unknown.remove(benchmark.name());
            unknown.removeAll(defaults(benchmark).names());
        }
        if (chosen.isEmpty() || !unknown.isEmpty()) {
            System.err.println((unknown.isEmpty() ? "" : "Unknown: " + String.join(", ", unknown) + "\n") + usage());
            System.exit(2);
        }

        boolean failed = false;
        for (Benchmark benchmark : chosen) {
            failed |= !run(benchmark, defaults(benchmark).with(given));
        }
        System.exit(failed ? 1 : 0);
    }

    private static boolean run(Benchmark benchmark, Options options) {
        long start = System.nanoTime();
        try {
            Path results = Files.createDirectories(Path.of(options.text("out")));
            String report = "## %s%n%n%s%nJava %s, %d cores, %s; took %d s; options: `%s`%n"
                    .formatted(
                            benchmark.name(),
                            benchmark.body().run(options),
                            Runtime.version(),
                            Runtime.getRuntime().availableProcessors(),
                            System.getProperty("os.name"),
                            (System.nanoTime() - start) / 1_000_000_000,
                            options);
            System.out.println(report);
            Files.writeString(results.resolve(benchmark.name() + ".md"), report);
            return true;
        } catch (Exception e) {
            LoggerFactory.getLogger(Benchmarks.class).error("{} failed", benchmark.name(), e);
            return false;
        }
    }

    private static Options defaults(Benchmark benchmark) {
        return Options.parse(COMMON + " " + benchmark.defaults());
    }

    private static String usage() {
        return "Usage: benchmarks/run NAME... [--OPTION=VALUE]...\n\n"
                + ALL.stream()
                        .map(benchmark -> "  %-18s %s%n".formatted(benchmark.name(), benchmark.defaults()))
                        .collect(Collectors.joining())
                + "  rest               everything but the race\n  all                everything\n\nEach also takes "
                + COMMON;
    }
}
