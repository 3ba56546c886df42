package io.mapgrid.behaviour;

import static io.mapgrid.behaviour.Waiting.eventually;
import static io.mapgrid.behaviour.Waiting.result;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;

/** A second caller with a thread of its own, since locks belong to threads. */
final class OtherThread implements AutoCloseable {

    private volatile Thread thread;
    private final ExecutorService executor = Executors.newSingleThreadExecutor(work -> {
        Thread made = new Thread(work, "other-caller");
        made.setDaemon(true);
        thread = made;
        return made;
    });

    <T> T call(Callable<T> work) {
        return result(start(work));
    }

    void run(Runnable work) {
        call(Executors.callable(work));
    }

    <T> CompletableFuture<T> start(Callable<T> work) {
        CompletableFuture<T> outcome = new CompletableFuture<>();
        executor.execute(() -> {
            try {
                outcome.complete(work.call());
            } catch (Throwable e) {
                outcome.completeExceptionally(e);
            }
        });
        return outcome;
    }

    /** Starts a call and returns once its thread has stayed parked for a while. Fails if the call ends instead. */
    <T> CompletableFuture<T> startBlocked(Callable<T> work) {
        AtomicBoolean started = new AtomicBoolean();
        CompletableFuture<T> outcome = start(() -> {
            started.set(true);
            return work.call();
        });
        eventually()
                .during(Duration.ofMillis(40))
                .until(() -> started.get() && thread.getState() != Thread.State.RUNNABLE);
        assertThat(outcome).as("a call that should be waiting").isNotDone();
        return outcome;
    }

    void interrupt() {
        thread.interrupt();
    }

    @Override
    public void close() {
        executor.shutdownNow();
    }
}
