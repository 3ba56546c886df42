package io.mapgrid.benchmarks.local;

import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.product.Product;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;

/** Runs {@link InProcessCalls} under JMH, in a fork for each call and product. */
public final class InProcess {

    private record Work(String method, String title, List<String> products) {}

    private static final List<Work> WORK = List.of(
            new Work("get", "get on one member, 200 bytes", List.of("mapgrid", "hazelcast", "infinispan")),
            new Work("set", "set on one member, 200 bytes", List.of("mapgrid", "hazelcast", "infinispan")),
            new Work("nearCacheHit", "near-cache hit, record", List.of("mapgrid", "caffeine", "hazelcast")),
            new Work("cacheableHit", "@Cacheable hit with a near cache", List.of("mapgrid", "caffeine")));

    private InProcess() {}

    public static String run(Options options) throws RunnerException {
        List<String> wanted = options.list("products");
        Table table = new Table(
                "Nanoseconds a call on one thread. Infinispan and Caffeine keep the caller's objects and copy nothing.",
                "Call",
                "Product",
                "Time",
                "Time / MapGrid's");
        for (Work work : WORK) {
            double ours = Double.NaN;
            for (String product : work.products()) {
                if (Pattern.compile(options.text("include"))
                                .matcher(work.method())
                                .find()
                        && (wanted.contains("all") || wanted.contains(product))) {
                    Series nanos = measure(work.method(), product, options);
                    ours = product.equals("mapgrid") ? nanos.median() : ours;
                    table.row(work.title(), Product.title(product), nanos, nanos.median() / ours);
                }
            }
        }
        return table.toString();
    }

    private static Series measure(String method, String product, Options options) throws RunnerException {
        List<String> flags = new ArrayList<>(ChildJvm.flags(options));
        if (product.equals("hazelcast")) {
            flags.addAll(ChildJvm.HAZELCAST_FLAGS);
        }
        TimeValue time = TimeValue.milliseconds((long) (options.decimal("seconds") * 1000));
        Runner runner = new Runner(new OptionsBuilder()
                .include(InProcessCalls.class.getName() + "." + method + "$")
                .param("product", product)
                .mode(Mode.AverageTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                .forks(1)
                .jvmArgs(flags.toArray(String[]::new))
                .warmupIterations(4)
                .warmupTime(time)
                .measurementIterations(options.integer("rounds"))
                .measurementTime(time)
                .shouldFailOnError(true)
                .output(Path.of(options.text("out"), "jmh-" + method + "-" + product + ".log")
                        .toString())
                .build());
        Series nanos = new Series();
        runner.runSingle()
                .getAggregatedResult()
                .getIterationResults()
                .forEach(iteration -> nanos.add(iteration.getPrimaryResult().getScore()));
        return nanos;
    }
}
