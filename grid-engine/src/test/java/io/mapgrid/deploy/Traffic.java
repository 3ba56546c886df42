package io.mapgrid.deploy;

import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.IntConsumer;

/** Clients that each run a step over and over on a member that holds no data, and declares nothing. */
final class Traffic implements AutoCloseable {

    private final List<CompletableFuture<Void>> clients = new ArrayList<>();
    private final AtomicInteger steps = new AtomicInteger();
    private volatile boolean running = true;

    /** Each step gets its client's count so far. Any failure fails the test. */
    Traffic(IntConsumer... clients) {
        for (IntConsumer step : clients) {
            this.clients.add(CompletableFuture.runAsync(
                    () -> {
                        for (int count = 0; running; count++) {
                            step.accept(count);
                            steps.incrementAndGet();
                            LockSupport.parkNanos(200_000);
                        }
                    },
                    task -> new Thread(task, "client").start()));
        }
    }

    /** Replaces every member but the clients' own, with some calls between the steps. */
    void roll(TestCluster cluster, Consumer<GridConfig.Builder> release) {
        for (Grid old : cluster.members()) {
            if (old.localMember().holdsData()) {
                awaitSteps();
                cluster.addMember(release);
                awaitSteps();
                cluster.stop(old);
            }
        }
        cluster.awaitSafe();
    }

    void awaitSteps() {
        int target = steps.get() + 50;
        await().atMost(Duration.ofSeconds(60))
                .pollInterval(Duration.ofMillis(5))
                .until(() -> steps.get() >= target || clients.stream().anyMatch(CompletableFuture::isDone));
    }

    static Grid joinAsClient(TestCluster cluster) {
        return Deploys.join(cluster, config -> config.cluster(member -> member.holdsData(false)));
    }

    @Override
    public void close() {
        running = false;
        clients.forEach(CompletableFuture::join);
    }
}
