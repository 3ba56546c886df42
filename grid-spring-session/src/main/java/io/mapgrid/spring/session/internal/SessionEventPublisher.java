package io.mapgrid.spring.session.internal;

import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.EntryEvictedListener;
import io.mapgrid.event.EntryExpiredListener;
import io.mapgrid.event.EntryRemovedListener;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.SmartLifecycle;
import org.springframework.session.Session;
import org.springframework.session.events.AbstractSessionEvent;
import org.springframework.session.events.SessionCreatedEvent;
import org.springframework.session.events.SessionDeletedEvent;
import org.springframework.session.events.SessionExpiredEvent;

/** Turns the map's events into Spring Session's, on every member. Its start also opens the map. */
final class SessionEventPublisher
        implements SmartLifecycle,
                EntryAddedListener<String, Map<String, Object>>,
                EntryRemovedListener<String, Map<String, Object>>,
                EntryExpiredListener<String, Map<String, Object>>,
                EntryEvictedListener<String, Map<String, Object>> {

    /** Before the web server starts, and after it has stopped. */
    private static final int PHASE = 0;

    private final SessionMap map;
    private final SessionStore repository;
    private final ApplicationEventPublisher publisher;
    private volatile @Nullable UUID registration;

    SessionEventPublisher(SessionMap map, SessionStore repository, ApplicationEventPublisher publisher) {
        this.map = map;
        this.repository = repository;
        this.publisher = publisher;
    }

    @Override
    public void entryAdded(EntryEvent<String, Map<String, Object>> event) {
        StoredSession session = StoredSession.of(event.getValue());
        if (session != null && !session.hasChangedId()) {
            publisher.publishEvent(
                    new SessionCreatedEvent(repository, repository.existingSession(event.getKey(), session)));
        }
    }

    @Override
    public void entryRemoved(EntryEvent<String, Map<String, Object>> event) {
        ended(event, SessionDeletedEvent::new);
    }

    @Override
    public void entryExpired(EntryEvent<String, Map<String, Object>> event) {
        ended(event, SessionExpiredEvent::new);
    }

    @Override
    public void entryEvicted(EntryEvent<String, Map<String, Object>> event) {
        ended(event, SessionExpiredEvent::new);
    }

    private void ended(
            EntryEvent<String, Map<String, Object>> event, BiFunction<Object, Session, AbstractSessionEvent> kind) {
        StoredSession session = StoredSession.of(event.getOldValue());
        if (session != null) {
            publisher.publishEvent(kind.apply(repository, repository.existingSession(event.getKey(), session)));
        }
    }

    @Override
    public void start() {
        if (map.isAvailable()) {
            registration = map.get().addEntryListener(this, true);
        }
    }

    @Override
    public void stop() {
        UUID id = registration;
        registration = null;
        if (id != null && !map.spi().isClosing()) {
            map.get().removeEntryListener(id);
        }
    }

    @Override
    public boolean isRunning() {
        return registration != null;
    }

    @Override
    public int getPhase() {
        return PHASE;
    }
}
