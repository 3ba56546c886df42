package io.mapgrid.spring.session.internal;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.session.Session;

/** One request's copy of a session. Any thread may use it, and its saves run one after another. */
final class GridSession implements Session {

    private final SessionStore store;
    private final SessionAttributes attributes;
    private final Instant creationTime;

    /** The session as it was read, with what this copy has saved since. */
    private StoredSession stored;

    /** The key of its entry, or null until the first save. */
    private @Nullable String storedId;

    private String id;
    private long accessed;
    private long timeout;
    private boolean timeoutSet;
    private CompletableFuture<?> lastSave = CompletableFuture.completedFuture(null);

    GridSession(SessionStore store, SessionAttributes attributes, String id, StoredSession stored, boolean isNew) {
        this.store = store;
        this.attributes = attributes;
        this.creationTime = Instant.ofEpochMilli(stored.created());
        this.stored = stored;
        this.storedId = isNew ? null : id;
        this.id = id;
        this.accessed = stored.accessed();
        this.timeout = stored.timeout();
    }

    @Override
    public synchronized String getId() {
        return id;
    }

    @Override
    public String changeSessionId() {
        String next = store.newId();
        boolean isStored;
        synchronized (this) {
            id = next;
            isStored = storedId != null;
        }
        if (isStored) {
            store.idChanged(this);
        }
        return next;
    }

    @Override
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    public synchronized <T> @Nullable T getAttribute(String name) {
        return (T) attributes.get(stored, name);
    }

    @Override
    public synchronized Set<String> getAttributeNames() {
        return attributes.names(stored);
    }

    @Override
    public void setAttribute(String name, @Nullable Object value) {
        requireNonNull(name, "A session attribute needs a name");
        synchronized (this) {
            if (value == null) {
                attributes.remove(stored, name);
            } else {
                attributes.set(name, value);
            }
        }
        store.changed(this);
    }

    @Override
    public void removeAttribute(String name) {
        setAttribute(name, null);
    }

    @Override
    public Instant getCreationTime() {
        return creationTime;
    }

    /** A session that is past half its timeout is renewed at once, or it could expire while its request runs. */
    @Override
    public void setLastAccessedTime(Instant time) {
        long millis = time.toEpochMilli();
        String aging;
        synchronized (this) {
            aging = stored.timeout() > 0 && millis - accessed > stored.timeout() / 2 ? storedId : null;
            accessed = millis;
        }
        if (aging != null) {
            store.renew(aging, millis);
        }
        store.changed(this);
    }

    @Override
    public synchronized Instant getLastAccessedTime() {
        return Instant.ofEpochMilli(accessed);
    }

    @Override
    public void setMaxInactiveInterval(Duration interval) {
        synchronized (this) {
            timeout = MILLISECONDS.convert(interval);
            timeoutSet = true;
        }
        store.changed(this);
    }

    @Override
    public synchronized Duration getMaxInactiveInterval() {
        return Duration.ofMillis(timeout);
    }

    @Override
    public synchronized boolean isExpired() {
        return timeout >= 0 && System.currentTimeMillis() - accessed >= timeout;
    }

    /** If it fails, the changes stay for the next save. */
    CompletableFuture<?> save() {
        CompletableFuture<Boolean> turn = new CompletableFuture<>();
        CompletableFuture<?> previous;
        synchronized (this) {
            previous = lastSave;
            lastSave = turn;
        }
        return previous.thenCompose(ended -> write()).whenComplete((result, failure) -> turn.complete(true));
    }

    private CompletableFuture<?> write() {
        String from;
        String to;
        StoredSession before;
        SessionAttributes.Changes changes;
        SessionDelta delta;
        synchronized (this) {
            from = storedId;
            to = id;
            before = stored;
            changes = attributes.changes(before);
            delta = new SessionDelta(
                    changes.written(),
                    changes.removed(),
                    accessed != before.accessed() ? accessed : null,
                    accessed < before.accessed(),
                    timeoutSet ? timeout : null,
                    System.currentTimeMillis());
        }
        if (to.equals(from) && delta.isEmpty()) {
            return CompletableFuture.completedFuture(null);
        }
        StoredSession after = before.with(delta);
        SessionEntries entries = store.entries();
        CompletableFuture<?> written = from == null
                ? entries.create(to, after, delta.now())
                : from.equals(to) ? entries.update(to, delta) : entries.move(from, to, delta);
        return written.thenRun(() -> saved(to, after, changes));
    }

    private synchronized void saved(String key, StoredSession session, SessionAttributes.Changes changes) {
        storedId = key;
        stored = session;
        timeoutSet = timeout != session.timeout();
        attributes.saved(changes);
    }
}
