package io.mapgrid.behaviour;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Waits that are quick on an idle machine and patient on a loaded one. */
final class Waiting {

    static final Duration PATIENCE = Duration.ofSeconds(30);

    private Waiting() {}

    static ConditionFactory eventually() {
        return Awaitility.await()
                .atMost(PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10))
                .pollInSameThread()
                .dontCatchUncaughtExceptions();
    }

    /** Moves the clocks a step at a time until the assertions hold. */
    static void advanceUntil(TestCluster cluster, Duration step, Runnable assertions) {
        eventually().untilAsserted(() -> {
            cluster.advance(step);
            assertions.run();
        });
    }

    /** The stage's value, or the exception that it failed with, unwrapped. */
    static <T> T result(CompletionStage<T> stage) {
        try {
            return stage.toCompletableFuture()
                    .copy()
                    .orTimeout(PATIENCE.toSeconds(), SECONDS)
                    .join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof RuntimeException cause) {
                throw cause;
            }
            throw e;
        }
    }
}
