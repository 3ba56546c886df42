package io.mapgrid.spring.session.internal;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.mapgrid.EntryProcessor;
import io.mapgrid.ExtendedMapEntry;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The atomic steps on one session's entry, which run on its owner. */
final class SessionProcessors {

    /** Returns null unless it says otherwise. */
    interface Processor extends EntryProcessor<String, Map<String, Object>, Map<String, Object>> {}

    /** Sets the whole value. With {@code onlyIfLive}, it leaves an absent session or a tombstone as it is. */
    record Put(Map<String, Object> value, long timeToLive, boolean onlyIfLive) implements Processor {

        @Override
        public @Nullable Map<String, Object> process(Map.Entry<String, Map<String, Object>> entry) {
            if (!onlyIfLive || StoredSession.of(entry.getValue()) != null) {
                set(entry, value, timeToLive);
            }
            return null;
        }
    }

    /** Changes a live session. */
    record Update(SessionDelta delta) implements Processor {

        @Override
        public @Nullable Map<String, Object> process(Map.Entry<String, Map<String, Object>> entry) {
            StoredSession session = StoredSession.of(entry.getValue());
            if (session != null) {
                StoredSession next = session.with(delta);
                set(entry, next.toValue(), next.timeToLive(delta.now()));
            }
            return null;
        }
    }

    /** Removes a live session, which raises the map's removed event, and returns it without its attributes. */
    record Remove() implements Processor {

        @Override
        public @Nullable Map<String, Object> process(Map.Entry<String, Map<String, Object>> entry) {
            StoredSession session = StoredSession.of(entry.getValue());
            if (session == null) {
                return null;
            }
            entry.setValue(null);
            return StoredSession.empty(session.created(), session.timeout()).toValue();
        }
    }

    /** Replaces a live session with a tombstone, of which no session event is made, and returns it. */
    record Take() implements Processor {

        @Override
        public @Nullable Map<String, Object> process(Map.Entry<String, Map<String, Object>> entry) {
            StoredSession session = StoredSession.of(entry.getValue());
            if (session == null) {
                return null;
            }
            set(entry, StoredSession.tombstone(), session.tombstoneTimeToLive());
            return session.toValue();
        }
    }

    private SessionProcessors() {}

    private static void set(Map.Entry<String, Map<String, Object>> entry, Map<String, Object> value, long timeToLive) {
        ((ExtendedMapEntry<String, Map<String, Object>>) entry).setValue(value, timeToLive, MILLISECONDS);
    }
}
