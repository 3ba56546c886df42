package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.compatibility.Build;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** The test's handle on one member process. Any number of threads may call it at once. */
final class MemberProcess {

    private static final long TIMEOUT_SECONDS = 120;

    private final String name;
    private final Build build;
    private final Process process;
    private final ObjectOutputStream requests;
    private final Map<Long, CompletableFuture<Object>> replies = new ConcurrentHashMap<>();
    private final CompletableFuture<Object> started = new CompletableFuture<>();
    private final AtomicLong ids = new AtomicLong(MemberMain.START);
    private volatile boolean killed;

    MemberProcess(String name, Build build, MemberMain.Settings settings, Path log) throws IOException {
        this.name = name;
        this.build = build;
        this.process = build.java(MemberMain.class, log).start();
        this.requests = new ObjectOutputStream(process.getOutputStream());
        replies.put(MemberMain.START, started);
        Thread reader = new Thread(this::readReplies, name);
        reader.setDaemon(true);
        reader.start();
        send(settings);
    }

    /** Throws {@link MemberFailure} if the member did not start. */
    void awaitStart() {
        assertThat(await(started))
                .as("the engine of %s", this)
                .isEqualTo(build.jar("grid-engine").toString());
    }

    /** Throws {@link MemberFailure} if the task threw, and {@link UncheckedIOException} if the process has ended. */
    @SuppressWarnings("unchecked")
    <T> T call(Task<T> task) {
        long id = ids.incrementAndGet();
        CompletableFuture<Object> reply = new CompletableFuture<>();
        replies.put(id, reply);
        send(new MemberMain.Request(id, task));
        return (T) await(reply);
    }

    void run(Task.Action action) {
        call(grid -> {
            action.run(grid);
            return null;
        });
    }

    /** Leaves the cluster gracefully, and ends the process. */
    void stop() {
        run(Grid::close);
        kill();
    }

    /** Sends SIGKILL. */
    void kill() {
        killed = true;
        process.destroyForcibly().onExit().join();
    }

    boolean wasKilled() {
        return killed;
    }

    @Override
    public String toString() {
        return name;
    }

    private synchronized void send(Object message) {
        try {
            requests.writeObject(message);
            requests.reset();
            requests.flush();
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot reach " + this, e);
        }
    }

    private Object await(CompletableFuture<Object> reply) {
        try {
            return reply.orTimeout(TIMEOUT_SECONDS, TimeUnit.SECONDS).join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof RuntimeException cause) {
                cause.addSuppressed(new Exception("Called on " + this));
                throw cause;
            }
            throw new IllegalStateException("No reply from " + this, e);
        }
    }

    private void readReplies() {
        try (ObjectInputStream in = new ObjectInputStream(process.getInputStream())) {
            while (true) {
                MemberMain.Reply reply = (MemberMain.Reply) in.readObject();
                CompletableFuture<Object> waiting = replies.remove(reply.id());
                if (reply.failure() == null) {
                    waiting.complete(reply.result());
                } else {
                    waiting.completeExceptionally(reply.failure());
                }
            }
        } catch (IOException | ClassNotFoundException e) {
            // This closes the pipe, so a later call fails as it is sent.
            process.destroyForcibly().onExit().join();
            replies.values()
                    .forEach(waiting -> waiting.completeExceptionally(
                            new UncheckedIOException(this + " has ended", new IOException(e))));
        }
    }
}
