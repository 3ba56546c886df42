package io.mapgrid.spring.session.internal;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.session.FindByIndexNameSessionRepository;
import org.springframework.session.FlushMode;
import org.springframework.session.SaveMode;
import org.springframework.session.Session;
import org.springframework.session.UuidSessionIdGenerator;
import org.springframework.session.events.AbstractSessionEvent;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Repositories on the members of a test's cluster, without a Spring context. */
final class Repositories {

    static final String MAP = "spring-sessions";
    static final Duration TIMEOUT = Duration.ofMinutes(30);
    static final String PRINCIPAL = FindByIndexNameSessionRepository.PRINCIPAL_NAME_INDEX_NAME;
    static final Consumer<GridConfig.Builder> SETTINGS =
            new SessionMapSettings(MAP, new StandardEnvironment())::customize;

    private Repositories() {}

    static GridSessionRepository servlet(Grid grid) {
        return servlet(grid, FlushMode.ON_SAVE, SaveMode.ON_SET_ATTRIBUTE);
    }

    static GridSessionRepository servlet(Grid grid, FlushMode flushMode, SaveMode saveMode) {
        return new GridSessionRepository(new SessionMap(grid, MAP), options(flushMode, saveMode));
    }

    /** The reactive repository, subscribed to on a non-blocking thread and waited for. */
    static FindByIndexNameSessionRepository<Session> reactive(Grid grid) {
        var repository = new ReactiveGridSessionRepository(
                new SessionMap(grid, MAP), options(FlushMode.ON_SAVE, SaveMode.ON_SET_ATTRIBUTE));
        return new FindByIndexNameSessionRepository<>() {
            @Override
            public Session createSession() {
                return await(repository.createSession());
            }

            @Override
            public void save(Session session) {
                await(repository.save(session));
            }

            @Override
            public Session findById(String id) {
                return await(repository.findById(id));
            }

            @Override
            public void deleteById(String id) {
                await(repository.deleteById(id));
            }

            @Override
            public Map<String, Session> findByIndexNameAndIndexValue(String name, String value) {
                return await(repository.findByIndexNameAndIndexValue(name, value));
            }
        };
    }

    /** Saves a new session with these attributes, and returns its id. */
    static String saveNew(FindByIndexNameSessionRepository<Session> repository, Map<String, ?> attributes) {
        Session session = repository.createSession();
        attributes.forEach(session::setAttribute);
        repository.save(session);
        return session.getId();
    }

    /** The member's events from now on. */
    static List<AbstractSessionEvent> events(Grid grid) {
        List<AbstractSessionEvent> events = new CopyOnWriteArrayList<>();
        new SessionEventPublisher(
                        new SessionMap(grid, MAP), servlet(grid), event -> events.add((AbstractSessionEvent) event))
                .start();
        return events;
    }

    private static SessionOptions options(FlushMode flushMode, SaveMode saveMode) {
        return new SessionOptions(TIMEOUT.toMillis(), flushMode, saveMode, UuidSessionIdGenerator.getInstance());
    }

    private static <T> T await(Mono<T> call) {
        return call.subscribeOn(Schedulers.parallel()).block();
    }
}
