package io.mapgrid.internal.refresh;

import io.mapgrid.internal.codec.Bytes;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The keys about which this member's readers need not ask for now. It only saves calls, so it may forget. Thread-safe. */
final class KeyPauses {

    private static final int MOST = 10_000;

    private final Map<Bytes, Long> until = new ConcurrentHashMap<>();

    /** Pauses the key unless it is paused, and says whether it did. */
    boolean tryPause(Bytes key, long now, long millis) {
        Long end = until.get(key);
        if (end != null) {
            return now >= end && until.replace(key, end, now + millis);
        }
        if (until.size() >= MOST) {
            until.clear();
        }
        return until.putIfAbsent(key, now + millis) == null;
    }

    void endAt(Bytes key, long time) {
        until.replace(key, time);
    }

    void end(Bytes key) {
        until.remove(key);
    }
}
