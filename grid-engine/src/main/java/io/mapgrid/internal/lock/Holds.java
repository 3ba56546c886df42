package io.mapgrid.internal.lock;

import io.mapgrid.internal.cluster.Clock;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Which of this member's threads has acquired which lock, and how often. Each method is about the calling thread. */
final class Holds {

    /**
     * @param holder this member's number for the acquisition
     * @param endsAt by when its lease is over
     */
    record Hold(long holder, long token, int entries, long endsAt) {

        Hold entered(int times) {
            return new Hold(holder, token, entries + times, endsAt);
        }
    }

    private record Key(long thread, String lock) {}

    /** A thread may leave the release to the lease, and then nothing else removes its hold. */
    private static final long KEPT_AFTER_LEASE = 600_000;

    private static final int PRUNE_EVERY = 1024;

    private final Clock clock;
    private final Map<Key, Hold> holds = new ConcurrentHashMap<>();
    private final AtomicLong holders = new AtomicLong();

    Holds(Clock clock) {
        this.clock = clock;
    }

    long newHolder() {
        long holder = holders.incrementAndGet();
        if (holder % PRUNE_EVERY == 0) {
            long longAgo = clock.now() - KEPT_AFTER_LEASE;
            holds.values().removeIf(hold -> hold.endsAt() < longAgo);
        }
        return holder;
    }

    @Nullable
    Hold get(String lock) {
        return holds.get(key(lock));
    }

    /** A hold with no entries is removed. */
    void put(String lock, Hold hold) {
        if (hold.entries() == 0) {
            remove(lock);
        } else {
            holds.put(key(lock), hold);
        }
    }

    void remove(String lock) {
        holds.remove(key(lock));
    }

    /** @param lease in milliseconds from now, or 0 for none */
    long endOf(long lease) {
        return lease > 0 ? clock.now() + lease : Long.MAX_VALUE;
    }

    boolean hasExpired(Hold hold) {
        return clock.now() >= hold.endsAt();
    }

    private static Key key(String lock) {
        return new Key(Thread.currentThread().getId(), lock);
    }
}
