package io.mapgrid.spring.session.internal;

import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What one request has changed in a session. Times are in milliseconds, and null means unchanged.
 *
 * @param backdated whether the request moved the access time back. If not, the later of two requests' times stands
 * @param now the time on the requesting member, from which the entry's time to live is worked out
 */
record SessionDelta(
        Map<String, EncodedAttribute> written,
        Set<String> removed,
        @Nullable Long accessed,
        boolean backdated,
        @Nullable Long timeout,
        long now) {

    static SessionDelta ofAccess(long accessed) {
        return new SessionDelta(Map.of(), Set.of(), accessed, false, null, System.currentTimeMillis());
    }

    boolean isEmpty() {
        return written.isEmpty() && removed.isEmpty() && accessed == null && timeout == null;
    }
}
