package io.mapgrid.spring.session.internal;

import io.mapgrid.query.Predicates;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.session.Session;
import org.springframework.util.function.SingletonSupplier;

/** What the servlet and the reactive repository have in common, and what a session asks of its repository. */
abstract class SessionStore {

    private final SessionMap map;
    private final SessionOptions options;
    private final Supplier<AttributeCodec> codec;
    private final Supplier<SessionEntries> entries;

    SessionStore(SessionMap map, SessionOptions options, Supplier<SessionEntries.Calls> calls) {
        this.map = map;
        this.options = options;
        this.codec = SingletonSupplier.of(() -> new AttributeCodec(map.spi()));
        this.entries = SingletonSupplier.of(() -> new SessionEntries(map.spi(), calls.get()));
    }

    /** Called after each change to a session's attributes or times. */
    abstract void changed(GridSession session);

    /** Called after a session that has been saved gets a new id. */
    abstract void idChanged(GridSession session);

    /** Writes a session's access time ahead of its save. */
    abstract void renew(String id, long accessed);

    final SessionEntries entries() {
        return entries.get();
    }

    final String newId() {
        return options.ids().generate();
    }

    final GridSession newSession() {
        return session(newId(), StoredSession.empty(System.currentTimeMillis(), options.timeout()), true);
    }

    final GridSession existingSession(String id, StoredSession stored) {
        return session(id, stored, false);
    }

    /** Completes with null if the session is absent or has expired. */
    final CompletableFuture<Session> load(String id) {
        return entries().find(id).thenApply(stored -> unlessExpired(id, stored));
    }

    /** Blocks. */
    final Map<String, Session> query(String indexName, @Nullable String principal) {
        Map<String, Session> found = new HashMap<>();
        // A null would match every anonymous session.
        if (Principals.isIndex(indexName) && principal != null) {
            for (var entry : map.get().entrySet(Predicates.equal(StoredSession.PRINCIPAL, principal))) {
                Session session = unlessExpired(entry.getKey(), StoredSession.of(entry.getValue()));
                if (session != null) {
                    found.put(entry.getKey(), session);
                }
            }
        }
        return found;
    }

    static GridSession own(Session session) {
        if (session instanceof GridSession own) {
            return own;
        }
        throw new IllegalArgumentException("Only a session that this repository created or found can be saved, not a "
                + session.getClass().getName());
    }

    private @Nullable Session unlessExpired(String id, @Nullable StoredSession stored) {
        Session session = stored == null ? null : existingSession(id, stored);
        return session == null || session.isExpired() ? null : session;
    }

    private GridSession session(String id, StoredSession stored, boolean isNew) {
        return new GridSession(this, new SessionAttributes(codec.get(), options.saveMode()), id, stored, isNew);
    }
}
