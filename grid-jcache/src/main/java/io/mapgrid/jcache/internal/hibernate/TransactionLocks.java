package io.mapgrid.jcache.internal.hibernate;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.LongConsumer;
import org.hibernate.cache.spi.access.SoftLock;
import org.jspecify.annotations.Nullable;

/** One transaction's locks in one guard. Past a few keys it takes a single lock on all, which keeps the guard small. */
final class TransactionLocks {

    private static final int SINGLE_KEYS = 16;

    /** A lock in the guard, which Hibernate holds as often as {@link #uses} says. */
    static final class Held implements SoftLock {
        final UUID id = UUID.randomUUID();
        final long hash;
        private final Runnable ifLost;
        private int uses;

        private Held(long hash, Runnable ifLost) {
            this.hash = hash;
            this.ifLost = ifLost;
        }
    }

    private final Guard guard;
    private final Availability availability;
    private final Runnable empty;
    private final Set<Held> held = new HashSet<>();
    private @Nullable Held onAll;
    private boolean emptied;

    TransactionLocks(Guard guard, Availability availability, Runnable empty) {
        this.guard = guard;
        this.availability = availability;
        this.empty = empty;
    }

    /** @param remove drops the key's entry */
    Held lock(long hash, Runnable remove) {
        Held lock = held.size() < SINGLE_KEYS ? take(hash, remove) : lockAll();
        lock.uses++;
        return lock;
    }

    Held lockAll() {
        if (onAll == null) {
            onAll = take(GuardState.ALL_KEYS, empty);
        }
        return onAll;
    }

    /** Locks all keys and drops their entries, once for the transaction. */
    void lockAndEmpty() {
        if (!emptied) {
            lockAll().uses++;
            availability.required(empty);
            emptied = true;
        }
    }

    private Held take(long hash, Runnable ifLost) {
        Held lock = new Held(hash, ifLost);
        held.add(lock);
        availability.required(() -> guard.lock(lock.id, hash));
        return lock;
    }

    boolean cover(long hash) {
        return onAll != null || held.stream().anyMatch(lock -> lock.hash == hash);
    }

    /** @param whileLocked gets the write's tick, just before the lock goes */
    void release(Held lock, LongConsumer whileLocked) {
        if (--lock.uses > 0 || !held.remove(lock)) {
            return;
        }
        if (lock.hash == GuardState.ALL_KEYS) {
            onAll = null;
        }
        availability.afterCompletion(() -> {
            long tick = guard.tick();
            whileLocked.accept(tick);
            if (!guard.written(lock.id, lock.hash, tick)) {
                lock.ifLost.run();
            }
        });
    }

    void releaseAll() {
        for (Held lock : List.copyOf(held)) {
            lock.uses = 0;
            release(lock, tick -> {});
        }
    }
}
