package io.mapgrid.spring.session.internal;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.session.SaveMode;

/**
 * One request's view of a session's attributes, which are decoded when they are first read. It knows which of them a save
 * has to write. Its session guards it.
 */
final class SessionAttributes {

    /** An attribute that the request has read or set. */
    private static final class Held {

        /** Null if it was removed, or if this member cannot read it. */
        final @Nullable Object value;

        /** Whether each save looks for changes to the object. */
        boolean watched;

        /** The number of the call that set or removed it, or 0 if it was only read. */
        final long assignment;

        final boolean removed;

        Held(@Nullable Object value, long assignment) {
            this.value = value;
            this.assignment = assignment;
            this.watched = assignment > 0;
            this.removed = assignment > 0 && value == null;
        }
    }

    /** @param lastAssignment the last call that these changes include */
    record Changes(Map<String, EncodedAttribute> written, Set<String> removed, long lastAssignment) {}

    /**
     * Starts the name of a session-scoped bean. Spring MVC sets such a bean back only after the response has been sent, when
     * the client's next request may already have read the old state.
     */
    private static final String SCOPED_BEAN = "scopedTarget.";

    private final AttributeCodec codec;
    private final SaveMode saveMode;
    private final Map<String, Held> held = new HashMap<>();
    private long assignments;
    private long savedAssignments;

    SessionAttributes(AttributeCodec codec, SaveMode saveMode) {
        this.codec = codec;
        this.saveMode = saveMode;
    }

    @Nullable
    Object get(StoredSession stored, String name) {
        Held attribute = held.get(name);
        if (attribute == null) {
            EncodedAttribute encoded = stored.attribute(name);
            if (encoded == null) {
                return null;
            }
            attribute = new Held(codec.decode(name, encoded), 0);
            attribute.watched = saveMode != SaveMode.ON_SET_ATTRIBUTE || name.startsWith(SCOPED_BEAN);
            held.put(name, attribute);
        }
        return attribute.value;
    }

    /**
     * Spring MVC sets every attribute that a request has read, in case it was changed in place. So an object that is set back
     * is written only if it differs.
     */
    @SuppressWarnings("ReferenceEquality")
    void set(String name, Object value) {
        Held attribute = held.get(name);
        if (attribute != null && attribute.value == value) {
            attribute.watched = true;
        } else {
            held.put(name, new Held(value, ++assignments));
        }
    }

    /** An attribute that this request has never seen may be a parallel request's, and is left alone. */
    void remove(StoredSession stored, String name) {
        if (held.containsKey(name) || stored.attributeNames().contains(name)) {
            held.put(name, new Held(null, ++assignments));
        }
    }

    Set<String> names(StoredSession stored) {
        Set<String> names = new HashSet<>(stored.attributeNames());
        held.forEach((name, attribute) -> {
            if (attribute.removed) {
                names.remove(name);
            } else {
                names.add(name);
            }
        });
        return names;
    }

    Changes changes(StoredSession stored) {
        Map<String, EncodedAttribute> written = new HashMap<>();
        Set<String> removed = new HashSet<>();
        if (saveMode == SaveMode.ALWAYS) {
            stored.attributeNames().forEach(name -> written.compute(name, (same, none) -> stored.attribute(name)));
        }
        held.forEach((name, attribute) -> {
            boolean assigned = attribute.assignment > savedAssignments;
            if (attribute.removed && assigned) {
                written.remove(name);
                removed.add(name);
            } else if (attribute.value != null && attribute.watched) {
                EncodedAttribute current = codec.encode(name, attribute.value);
                EncodedAttribute before = stored.attribute(name);
                if (assigned || before == null || !codec.isUnchanged(before, current)) {
                    written.put(name, current);
                }
            }
        });
        return new Changes(written, removed, assignments);
    }

    void saved(Changes changes) {
        savedAssignments = changes.lastAssignment();
    }
}
