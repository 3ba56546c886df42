package io.mapgrid.spring.session.internal;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.reactive.ReactiveGridMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.session.FlushMode;
import org.springframework.session.ReactiveFindByIndexNameSessionRepository;
import org.springframework.session.ReactiveSessionRepository;
import org.springframework.session.Session;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The repository of a reactive application. Cancelling never stops a write halfway. */
final class ReactiveGridSessionRepository extends SessionStore
        implements ReactiveSessionRepository<Session>, ReactiveFindByIndexNameSessionRepository<Session> {

    private record NonBlockingCalls(ReactiveGridMap<String, Map<String, Object>> map) implements SessionEntries.Calls {

        @Override
        public CompletableFuture<Map<String, Object>> get(String id) {
            return map.get(id).toFuture();
        }

        @Override
        public CompletableFuture<Map<String, Object>> process(String id, SessionProcessors.Processor processor) {
            return map.executeOnKey(id, processor).toFuture();
        }
    }

    private static final Logger log = LoggerFactory.getLogger(ReactiveGridSessionRepository.class);

    ReactiveGridSessionRepository(SessionMap map, SessionOptions options) {
        super(map, options, () -> new NonBlockingCalls(ReactiveGridMap.of(map.get())));
        if (options.flushMode() == FlushMode.IMMEDIATE) {
            throw new GridConfigurationException(
                    "spring.session.grid.flush-mode",
                    "spring.session.grid.flush-mode cannot be immediate in a reactive application, where setting an"
                            + " attribute must not block. Call WebSession.save() to write a change early");
        }
    }

    /** Generating a secure id may block. */
    @Override
    public Mono<Session> createSession() {
        return Mono.<Session>fromSupplier(this::newSession)
                .subscribeOn(Schedulers.boundedElastic())
                .publishOn(Schedulers.parallel());
    }

    @Override
    public Mono<Void> save(Session session) {
        return Mono.fromFuture(() -> own(session).save(), true).then();
    }

    @Override
    public Mono<Session> findById(String id) {
        return Mono.fromFuture(() -> load(id), true);
    }

    @Override
    public Mono<Void> deleteById(String id) {
        return Mono.fromFuture(() -> entries().delete(id), true).then();
    }

    @Override
    public Mono<Map<String, Session>> findByIndexNameAndIndexValue(String indexName, String indexValue) {
        return Mono.fromSupplier(() -> query(indexName, indexValue)).subscribeOn(Schedulers.boundedElastic());
    }

    @Override
    void changed(GridSession session) {}

    /** {@code WebSession.changeSessionId} saves the session itself. */
    @Override
    void idChanged(GridSession session) {}

    @Override
    void renew(String id, long accessed) {
        entries().update(id, SessionDelta.ofAccess(accessed)).whenComplete((result, failure) -> {
            if (failure != null) {
                log.debug("Could not renew a session ahead of its save, which will try again", failure);
            }
        });
    }
}
