package io.mapgrid.spring.session.internal;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * An immutable view of the map's value for one session. The value holds only the JDK's types, so that a member without this
 * module can index it too, and fields that a later release adds are kept. Times are in milliseconds, and a negative timeout
 * is none.
 *
 * <p>The maps are sorted because a map's encoded size depends on its order. A new access time must not make the entry grow,
 * or a full heap would refuse every request.
 */
final class StoredSession {

    /** The indexed field. */
    static final String PRINCIPAL = "principal";

    private static final String CREATED = "created";
    private static final String ACCESSED = "accessed";
    private static final String TIMEOUT = "timeout";
    private static final String ATTRIBUTES = "attributes";
    private static final String PRINCIPALS = "principals";
    private static final String ID_CHANGED = "idChanged";
    private static final String TOMBSTONE = "tombstone";

    /** For a session that has no timeout. */
    private static final long TOMBSTONE_MILLIS = Duration.ofDays(1).toMillis();

    private final Map<String, Object> fields;

    private StoredSession(Map<String, Object> fields) {
        this.fields = fields;
    }

    static StoredSession empty(long now, long timeout) {
        return new StoredSession(
                Map.of(CREATED, now, ACCESSED, now, TIMEOUT, timeout, ATTRIBUTES, Map.of(), PRINCIPALS, Map.of()));
    }

    /** Null for no value and for a tombstone. */
    static @Nullable StoredSession of(@Nullable Map<String, Object> value) {
        return value == null || value.containsKey(TOMBSTONE) ? null : new StoredSession(value);
    }

    static Map<String, Object> tombstone() {
        return new TreeMap<>(Map.of(TOMBSTONE, true));
    }

    Map<String, Object> toValue() {
        return new TreeMap<>(fields);
    }

    long created() {
        return number(CREATED);
    }

    long accessed() {
        return number(ACCESSED);
    }

    long timeout() {
        return number(TIMEOUT);
    }

    /** Whether the session once had another id. */
    boolean hasChangedId() {
        return fields.containsKey(ID_CHANGED);
    }

    Set<String> attributeNames() {
        return values().keySet();
    }

    @Nullable
    EncodedAttribute attribute(String name) {
        byte[] value = values().get(name);
        return value == null ? null : new EncodedAttribute(value, principals().get(name));
    }

    /** As a map takes it: zero is for ever. */
    long timeToLive(long now) {
        return timeout() < 0 ? 0 : Math.max(1, timeout() - Math.max(0, now - accessed()));
    }

    long tombstoneTimeToLive() {
        return timeout() < 0 ? TOMBSTONE_MILLIS : Math.max(1, timeout());
    }

    StoredSession withChangedId() {
        Map<String, Object> next = toValue();
        next.put(ID_CHANGED, true);
        return new StoredSession(next);
    }

    StoredSession with(SessionDelta delta) {
        Map<String, byte[]> values = new TreeMap<>(values());
        Map<String, String> principals = new TreeMap<>(principals());
        values.keySet().removeAll(delta.removed());
        principals.keySet().removeAll(delta.removed());
        delta.written().forEach((name, attribute) -> {
            values.put(name, attribute.value());
            principals.compute(name, (unused, before) -> attribute.principal());
        });

        Map<String, Object> next = toValue();
        next.put(ATTRIBUTES, values);
        next.put(PRINCIPALS, principals);
        next.compute(PRINCIPAL, (unused, before) -> Principals.choose(principals));
        Long accessed = delta.accessed();
        if (accessed != null && (delta.backdated() || accessed > accessed())) {
            next.put(ACCESSED, accessed);
        }
        if (delta.timeout() != null) {
            next.put(TIMEOUT, delta.timeout());
        }
        return new StoredSession(next);
    }

    private long number(String field) {
        return (Long) requireNonNull(fields.get(field), field);
    }

    @SuppressWarnings("unchecked")
    private Map<String, byte[]> values() {
        return (Map<String, byte[]>) requireNonNull(fields.get(ATTRIBUTES), ATTRIBUTES);
    }

    @SuppressWarnings("unchecked")
    private Map<String, String> principals() {
        return (Map<String, String>) requireNonNull(fields.get(PRINCIPALS), PRINCIPALS);
    }
}
