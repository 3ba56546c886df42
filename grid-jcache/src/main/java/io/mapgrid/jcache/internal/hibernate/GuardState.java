package io.mapgrid.jcache.internal.hibernate;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What is being written in a region, and what was written lately. Keys are known by their hashes.
 *
 * @param floor the latest tick that counts for every key
 * @param locks the hash that each lock covers, by the lock's id
 * @param writes the tick of the last write, by hash
 */
record GuardState(long floor, Map<UUID, Long> locks, Map<Long, Long> writes) {

    /** In place of a hash. */
    static final long ALL_KEYS = Long.MIN_VALUE;

    /** In place of a tick, for a key that is being written. It is later than any reading of the clock. */
    static final long LOCKED = Long.MAX_VALUE;

    private static final int WRITES_KEPT = 32;

    static GuardState startingAt(long floor) {
        return new GuardState(floor, new HashMap<>(), new HashMap<>());
    }

    /** The tick of the key's last write or a later one, or {@link #LOCKED} if it has a lock besides {@code own}. */
    long lastWrite(long hash, @Nullable UUID own) {
        for (Map.Entry<UUID, Long> lock : locks.entrySet()) {
            if (!lock.getKey().equals(own) && (lock.getValue() == hash || lock.getValue() == ALL_KEYS)) {
                return LOCKED;
            }
        }
        return Math.max(floor, writes.getOrDefault(hash, floor));
    }

    GuardState withLock(UUID id, long hash) {
        Map<UUID, Long> more = new HashMap<>(locks);
        more.put(id, hash);
        return new GuardState(floor, more, writes);
    }

    GuardState withWrite(@Nullable UUID released, long hash, long tick) {
        Map<UUID, Long> fewer = new HashMap<>(locks);
        fewer.remove(released);
        Map<Long, Long> recent = new HashMap<>(writes);
        recent.merge(hash, tick, Math::max);
        long forgotten =
                hash == ALL_KEYS ? tick : recent.size() > WRITES_KEPT ? Collections.min(recent.values()) : floor;
        long raised = Math.max(floor, forgotten);
        recent.values().removeIf(written -> written <= raised);
        return new GuardState(raised, fewer, recent);
    }
}
