package io.mapgrid.spring.session.internal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.mapgrid.GridMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.springframework.session.FindByIndexNameSessionRepository;
import org.springframework.session.FlushMode;
import org.springframework.session.Session;

/** The repository of a servlet application. */
final class GridSessionRepository extends SessionStore implements FindByIndexNameSessionRepository<Session> {

    private record BlockingCalls(GridMap<String, Map<String, Object>> map) implements SessionEntries.Calls {

        @Override
        public CompletableFuture<Map<String, Object>> get(String id) {
            return completedFuture(map.get(id));
        }

        @Override
        public CompletableFuture<Map<String, Object>> process(String id, SessionProcessors.Processor processor) {
            return completedFuture(map.executeOnKey(id, processor));
        }
    }

    private final boolean immediate;

    GridSessionRepository(SessionMap map, SessionOptions options) {
        super(map, options, () -> new BlockingCalls(map.get()));
        this.immediate = options.flushMode() == FlushMode.IMMEDIATE;
    }

    @Override
    public Session createSession() {
        GridSession session = newSession();
        changed(session);
        return session;
    }

    @Override
    public void save(Session session) {
        await(own(session).save());
    }

    @Override
    public @Nullable Session findById(String id) {
        return await(load(id));
    }

    @Override
    public void deleteById(String id) {
        await(entries().delete(id));
    }

    @Override
    public Map<String, Session> findByIndexNameAndIndexValue(String indexName, String indexValue) {
        return query(indexName, indexValue);
    }

    @Override
    void changed(GridSession session) {
        if (immediate) {
            save(session);
        }
    }

    /** A request that goes on to invalidate the session deletes only the new id, and would leave the old one valid. */
    @Override
    void idChanged(GridSession session) {
        save(session);
    }

    @Override
    void renew(String id, long accessed) {
        if (!immediate) {
            await(entries().update(id, SessionDelta.ofAccess(accessed)));
        }
    }

    private static <T> T await(CompletableFuture<T> call) {
        try {
            return call.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }
}
