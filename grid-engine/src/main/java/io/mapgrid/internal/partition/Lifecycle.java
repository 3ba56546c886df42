package io.mapgrid.internal.partition;

import io.mapgrid.GridClosedException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/** How far a member has come in stopping. Thread-safe. */
public final class Lifecycle {

    private final AtomicBoolean closing = new AtomicBoolean();
    private final CompletableFuture<Void> closed = new CompletableFuture<>();

    /** Says whether this call is the one that began the stop. */
    public boolean beginClosing() {
        return closing.compareAndSet(false, true);
    }

    public void markClosed() {
        closed.complete(null);
    }

    public void awaitClosed() {
        closed.join();
    }

    public boolean isClosing() {
        return closing.get();
    }

    public boolean isClosed() {
        return closed.isDone();
    }

    public void checkOpen() {
        if (isClosed()) {
            throw new GridClosedException("This member is closed");
        }
    }
}
