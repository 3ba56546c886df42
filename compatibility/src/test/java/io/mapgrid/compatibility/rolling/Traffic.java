package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Keeps each writer going on a thread of its own. A call that fails, on a member that was not killed, fails the test. */
final class Traffic implements AutoCloseable {

    private static final int WRITES_PER_STEP = 10;

    private final List<MapWriter> writers;
    private final ScheduledExecutorService threads;
    private final Queue<AssertionError> failures = new ConcurrentLinkedQueue<>();

    Traffic(LoadBalancer balancer, List<MapWriter> writers) {
        this.writers = writers;
        this.threads = Executors.newScheduledThreadPool(writers.size());
        for (MapWriter writer : writers) {
            threads.scheduleWithFixedDelay(() -> write(balancer, writer), 0, 50, TimeUnit.MILLISECONDS);
        }
    }

    /** Waits until every map has taken more writes. */
    void awaitProgress() {
        Map<MapWriter, Integer> before = new HashMap<>();
        writers.forEach(writer -> before.put(writer, writer.acknowledged().size()));
        await().atMost(Duration.ofMinutes(2))
                .until(() -> !failures.isEmpty()
                        || writers.stream()
                                .allMatch(writer ->
                                        writer.acknowledged().size() >= before.get(writer) + WRITES_PER_STEP));
        throwFailure();
    }

    /** Lets the writes under way end. */
    void finish() throws InterruptedException {
        threads.shutdown();
        assertThat(threads.awaitTermination(3, TimeUnit.MINUTES)).isTrue();
        throwFailure();
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }

    private void write(LoadBalancer balancer, MapWriter writer) {
        try {
            balancer.withMember(writer::write);
        } catch (RuntimeException | AssertionError e) {
            failures.add(new AssertionError("A write to " + writer.map() + " failed", e));
            throw e;
        }
    }

    private void throwFailure() {
        if (!failures.isEmpty()) {
            throw failures.element();
        }
    }
}
