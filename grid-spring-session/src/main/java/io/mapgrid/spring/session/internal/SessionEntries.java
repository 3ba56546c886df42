package io.mapgrid.spring.session.internal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spring.session.internal.SessionProcessors.Processor;
import io.mapgrid.spring.session.internal.SessionProcessors.Put;
import io.mapgrid.spring.session.internal.SessionProcessors.Remove;
import io.mapgrid.spring.session.internal.SessionProcessors.Take;
import io.mapgrid.spring.session.internal.SessionProcessors.Update;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** The reads and writes of sessions' entries, written once for both repositories. */
final class SessionEntries {

    /** The map's calls. The servlet repository's block and return completed futures, and the reactive one's do not. */
    interface Calls {

        CompletableFuture<Map<String, Object>> get(String id);

        CompletableFuture<Map<String, Object>> process(String id, Processor processor);
    }

    private final GridSpi spi;
    private final Calls calls;

    SessionEntries(GridSpi spi, Calls calls) {
        this.spi = spi;
        this.calls = calls;
    }

    /** Completes with null if there is no such session. */
    CompletableFuture<StoredSession> find(String id) {
        return calls.get(id).thenApply(StoredSession::of);
    }

    CompletableFuture<?> create(String id, StoredSession session, long now) {
        return process(id, new Put(session.toValue(), session.timeToLive(now), false));
    }

    CompletableFuture<?> update(String id, SessionDelta delta) {
        return process(id, new Update(delta));
    }

    /**
     * Moves a session to a new id, if it is still live. The two keys cannot change in one step. The new entry is written first,
     * so that a full heap refuses the move before the old one is gone, and again with what parallel requests saved meanwhile.
     * If the old one is gone already, the new one exists only if an earlier attempt failed after it had done the move.
     */
    CompletableFuture<?> move(String from, String to, SessionDelta delta) {
        return find(from)
                .thenCompose(found -> found == null
                        ? process(to, new Update(delta))
                        : process(to, moved(found, delta, false))
                                .thenCompose(reserved -> process(from, new Take()))
                                .thenCompose(
                                        last -> process(to, last == null ? new Take() : moved(last, delta, true))));
    }

    /** Removing and then writing the tombstone raises a removed event, where one step would raise that of every save. */
    CompletableFuture<?> delete(String id) {
        return process(id, new Remove())
                .thenCompose(removed -> removed == null
                        ? completedFuture(null)
                        : process(id, new Put(StoredSession.tombstone(), removed.tombstoneTimeToLive(), false))
                                .handle((none, failure) -> ignoreFullHeap(failure)));
    }

    /** A logout has to work on a full heap. The tombstone matters only after a split. */
    private static boolean ignoreFullHeap(@Nullable Throwable failure) {
        Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
        if (cause != null && !(cause instanceof ReachedMaxSizeException)) {
            throw new CompletionException(cause);
        }
        return true;
    }

    private static Processor moved(StoredSession session, SessionDelta delta, boolean onlyIfLive) {
        StoredSession next = session.with(delta).withChangedId();
        return new Put(next.toValue(), next.timeToLive(delta.now()), onlyIfLive);
    }

    private CompletableFuture<StoredSession> process(String id, Processor processor) {
        try {
            if (spi.hasFirstReleaseMember()) {
                throw new GridConfigurationException(
                        "spring.session.grid",
                        "Sessions cannot be written while a member of MapGrid 0.1 is in the cluster. Finish the upgrade of"
                                + " MapGrid before you deploy grid-spring-session");
            }
            return calls.process(id, processor).thenApply(StoredSession::of);
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
    }
}
