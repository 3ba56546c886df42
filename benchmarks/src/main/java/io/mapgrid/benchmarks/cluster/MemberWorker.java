package io.mapgrid.benchmarks.cluster;

import static java.util.Objects.requireNonNull;

import io.mapgrid.benchmarks.harness.AllocationCounter;
import io.mapgrid.benchmarks.harness.Heap;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import io.mapgrid.spi.PersistenceStatistics;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BooleanSupplier;
import jdk.jfr.Configuration;
import jdk.jfr.Recording;
import org.jspecify.annotations.Nullable;

/** One member of a {@link Cluster}. A request that measures nothing is answered with the time at which it ended. */
public final class MemberWorker implements Worker {

    private final Map<String, int[]> versions = new HashMap<>();
    private final AllocationCounter allocation = new AllocationCounter();
    private @Nullable Product product;
    private @Nullable Load load;
    private @Nullable Recording recording;
    private int version;

    @Override
    public double[] answer(Options request) throws Exception {
        switch (request.text("do")) {
            case "join" ->
                product = Product.start(
                        request.text("product"),
                        request.list("ports").stream().map(Integer::valueOf).toList(),
                        request.integer("index"),
                        Path.of(request.text("directory")));
            case "await-members" -> await(() -> product().members() == request.integer("size"));
            case "await-share" -> await(() -> map(request).ownedCount() >= request.integer("share"));
            case "settle" ->
                await(() -> product().members() == request.integer("size")
                        && product().isSafe());
            case "open" -> map(request);
            case "index" -> map(request).addIndexes();
            case "fill" -> {
                values(request).fill(map(request), request.integer("from"), request.integer("to"));
                int[] known = versions.getOrDefault(request.text("map"), new int[0]);
                versions.put(request.text("map"), Arrays.copyOf(known, request.integer("to")));
            }
            case "start-load" -> startLoad(request);
            case "stop-load" -> {
                return requireNonNull(load).stop();
            }
            case "measure" -> {
                Load started = startLoad(request);
                Thread.sleep((long) (request.decimal("seconds") * 1000));
                double[] figures = started.stop();
                // Replication that is left over must not run in the next product's turn.
                await(() -> product().waitsForBackup() || product().isSafe());
                return figures;
            }
            case "call-others" -> {
                long calls = Allocation.callOthers(
                        map(request),
                        values(request),
                        requireNonNull(versions.get(request.text("map"))),
                        Call.valueOf(request.text("call")),
                        request.decimal("seconds"));
                return new double[] {(double) calls};
            }
            case "allocated" -> {
                return new double[] {(double) allocation.sinceLastCount()};
            }
            case "compilation-millis" -> {
                return new double[] {
                    (double) ManagementFactory.getCompilationMXBean().getTotalCompilationTime()
                };
            }
            case "echo" -> {
                return new double[] {RoundTrip.echo()};
            }
            case "ping" -> {
                return new double[] {RoundTrip.ping(request.integer("port"))};
            }
            case "syncs" -> {
                PersistenceStatistics disk = product().persistence();
                return new double[] {
                    (double) disk.syncCount(), (double) disk.syncTime().toNanos()
                };
            }
            case "weigh" -> {
                return new double[] {(double) Heap.live()};
            }
            case "start-recording" -> {
                recording = new Recording(Configuration.getConfiguration("profile"));
                recording.start();
            }
            case "save-recording" ->
                requireNonNull(recording)
                        .dump(Path.of(
                                request.text("out"), request.text("product") + "-" + request.text("index") + ".jfr"));
            default -> throw new IllegalArgumentException("Unknown request " + request);
        }
        return new double[] {(double) System.currentTimeMillis()};
    }

    private Load startLoad(Options request) {
        load = new Load(
                map(request),
                values(request),
                requireNonNull(versions.get(request.text("map"))),
                ++version,
                Call.valueOf(request.text("call")));
        load.start(request.integer("threads"));
        return load;
    }

    private Product product() {
        return requireNonNull(product, "not joined");
    }

    private Product.Entries map(Options request) {
        return product().map(request.text("map"));
    }

    private static Values values(Options request) {
        return Values.valueOf(request.text("values"));
    }

    private static void await(BooleanSupplier condition) throws InterruptedException {
        while (!condition.getAsBoolean()) {
            Thread.sleep(50);
        }
    }
}
