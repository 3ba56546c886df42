package io.mapgrid.benchmarks.cluster;

import io.mapgrid.Grid;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;
import java.util.function.ToLongBiFunction;
import java.util.stream.Collectors;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Counts the calls that wait for a slow cached method whose result is renewed every second, by expiry or by a refresh. Two
 * applications in this JVM form a cluster on loopback, and share the callers.
 */
public final class Refreshing {

    private static final int MEMBERS = 2;
    private static final long PAUSE_MILLIS = 10;
    private static final long OLDEST_NANOS = 10_000_000_000L;

    @EnableAutoConfiguration
    @EnableCaching
    static class Application {

        @Cacheable(cacheNames = "expiring", key = "'plain'")
        public long expiring(LongSupplier method) {
            return method.getAsLong();
        }

        @Cacheable(cacheNames = "expiring", key = "'sync'", sync = true)
        public long expiringSync(LongSupplier method) {
            return method.getAsLong();
        }

        @Cacheable(cacheNames = "refreshed", key = "'plain'")
        public long refreshed(LongSupplier method) {
            return method.getAsLong();
        }

        @Cacheable(cacheNames = "refreshed", key = "'sync'", sync = true)
        public long refreshedSync(LongSupplier method) {
            return method.getAsLong();
        }
    }

    private record Variant(String name, ToLongBiFunction<Application, LongSupplier> call) {}

    /** @param ran whether this call ran the method */
    private record Sample(long nanos, boolean ran) {}

    private static final List<Variant> VARIANTS = List.of(
            new Variant("`time-to-live: 1s`", Application::expiring),
            new Variant("`time-to-live: 1s`, `sync`", Application::expiringSync),
            new Variant("`refresh-after: 1s`", Application::refreshed),
            new Variant("`refresh-after: 1s`, `sync`", Application::refreshedSync));

    private Refreshing() {}

    public static String run(Options options) throws Exception {
        long half = TimeUnit.MILLISECONDS.toNanos(options.integer("method-millis")) / 2;
        Table table = new Table(
                "A call has waited if it took at least half as long as the method.",
                "Cache",
                "Calls",
                "Ran the method",
                "Other calls that waited",
                "Longest other call, ms");
        List<Integer> ports = Ports.free(MEMBERS);
        List<ConfigurableApplicationContext> members = new ArrayList<>();
        try {
            ports.forEach(port -> members.add(start(port, ports)));
            Grid grid = members.get(0).getBean(Grid.class);
            if (!grid.awaitSafe(Duration.ofMinutes(1)) || grid.members().size() != MEMBERS) {
                throw new IllegalStateException("The members did not form a cluster: " + grid.members());
            }
            for (Variant variant : VARIANTS) {
                load(members, variant, options, options.decimal("warm-up"));
                List<Sample> calls = load(members, variant, options, options.decimal("seconds"));
                long[] others = calls.stream()
                        .filter(call -> !call.ran())
                        .mapToLong(Sample::nanos)
                        .toArray();
                table.row(
                        variant.name(),
                        calls.size(),
                        calls.size() - others.length,
                        Arrays.stream(others).filter(nanos -> nanos >= half).count(),
                        Arrays.stream(others).max().orElseThrow() / 1e6);
            }
        } finally {
            members.forEach(ConfigurableApplicationContext::close);
        }
        return table.toString();
    }

    private static ConfigurableApplicationContext start(int port, List<Integer> ports) {
        return new SpringApplicationBuilder(Application.class)
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF)
                .properties(
                        "grid.cluster.name=benchmark-" + ports.get(0),
                        "grid.cluster.bind-address=127.0.0.1",
                        "grid.cluster.port=" + port,
                        "grid.cluster.port-count=1",
                        "grid.cluster.members="
                                + ports.stream()
                                        .map(each -> "127.0.0.1:" + each)
                                        .collect(Collectors.joining(",")),
                        "grid.maps.expiring.time-to-live=1s",
                        "grid.maps.refreshed.refresh-after=1s")
                .run();
    }

    private static List<Sample> load(
            List<ConfigurableApplicationContext> members, Variant variant, Options options, double seconds)
            throws Exception {
        long end = System.nanoTime() + (long) (seconds * 1e9);
        ExecutorService threads = Executors.newCachedThreadPool();
        try {
            List<Callable<List<Sample>>> callers = new ArrayList<>();
            for (int i = 0; i < options.integer("callers"); i++) {
                Application application = members.get(i % MEMBERS).getBean(Application.class);
                callers.add(() -> callUntil(end, application, variant, options.integer("method-millis")));
            }
            List<Sample> samples = new ArrayList<>();
            for (Future<List<Sample>> caller : threads.invokeAll(callers)) {
                samples.addAll(caller.get());
            }
            return samples;
        } finally {
            threads.shutdown();
        }
    }

    private static List<Sample> callUntil(long end, Application application, Variant variant, int methodMillis) {
        List<Sample> samples = new ArrayList<>();
        for (long start = System.nanoTime(); start - end < 0; start = System.nanoTime()) {
            AtomicBoolean ran = new AtomicBoolean();
            long madeAt = variant.call().applyAsLong(application, () -> {
                ran.set(true);
                sleep(methodMillis);
                return System.nanoTime();
            });
            if (start - madeAt > OLDEST_NANOS) {
                throw new IllegalStateException("The cache has stopped renewing its result");
            }
            samples.add(new Sample(System.nanoTime() - start, ran.get()));
            sleep(PAUSE_MILLIS);
        }
        return samples;
    }

    private static void sleep(long millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
