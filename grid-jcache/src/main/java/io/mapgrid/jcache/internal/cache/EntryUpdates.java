package io.mapgrid.jcache.internal.cache;

import static java.util.Objects.requireNonNull;

import io.mapgrid.GridMap;
import io.mapgrid.jcache.internal.cache.LockedEntry.Action;
import io.mapgrid.spi.CacheMap;
import io.mapgrid.spi.GridSpi;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs an operation on one entry under the key's lock, and carries out what it decided. */
final class EntryUpdates<K, V> {

    /** Ends {@link GridMap#compute} without its write. */
    private static final class NoWrite extends RuntimeException {
        private static final long serialVersionUID = 1;

        NoWrite() {
            super(null, null, false, false);
        }
    }

    private final GridSpi spi;
    private final CacheMap<K, V> calls;
    private final GridMap<K, V> map;
    private final Class<V> valueType;
    private final Backend<K, V> backend;
    private final Expiry expiry;
    private final Listeners<K, V> listeners;
    private final Statistics statistics;

    EntryUpdates(
            GridSpi spi,
            CacheMap<K, V> calls,
            Class<V> valueType,
            Backend<K, V> backend,
            Expiry expiry,
            Listeners<K, V> listeners,
            Statistics statistics) {
        this.spi = spi;
        this.calls = calls;
        this.map = calls.map();
        this.valueType = valueType;
        this.backend = backend;
        this.expiry = expiry;
        this.listeners = listeners;
        this.statistics = statistics;
    }

    /** Returns when the synchronous listeners have heard of the change. */
    LockedEntry<K, V> update(K key, Consumer<LockedEntry<K, V>> operation) {
        Deliveries deliveries = new Deliveries(spi);
        LockedEntry<K, V> entry = new Update(key, backend.writesThrough(), deliveries).run(operation);
        deliveries.awaitAll();
        return entry;
    }

    /** For one key of a batch, whose caller sees to the writer and waits for the listeners. */
    LockedEntry<K, V> updateInBatch(K key, Deliveries deliveries, Consumer<LockedEntry<K, V>> operation) {
        return new Update(key, false, deliveries).run(operation);
    }

    /** Whether a write or a removal needs the key's lock for the sake of a writer or a listener. */
    boolean isObserved() {
        return backend.writesThrough() || listeners.anySynchronous();
    }

    void put(K key, V value) {
        if (isObserved() || !expiry.isSameForEveryWrite()) {
            update(key, entry -> entry.setValue(value));
            return;
        }
        long start = statistics.start();
        map.set(key, value, expiry.onCreation(), TimeUnit.MILLISECONDS);
        statistics.put(start, 1);
    }

    /** Returns the value that the key had. */
    @Nullable
    V remove(K key) {
        if (isObserved()) {
            return update(key, LockedEntry::remove).old();
        }
        long start = statistics.start();
        V old = map.remove(key);
        if (old != null) {
            statistics.removal(start);
        }
        return old;
    }

    /**
     * Applies the expiry policy to a value that was read without the lock.
     *
     * @return the value for the reader. Of those who read an entry that expires on access, only one gets it.
     */
    @Nullable
    V accessed(K key, V value) {
        long timeToLive = expiry.onAccess();
        if (timeToLive == Expiry.NOW) {
            return update(key, LockedEntry::expire).old();
        }
        setTimeToLive(key, timeToLive);
        return value;
    }

    /** The writer has a value that the cache could not take, so the one that the cache has must go. */
    void dropOutdated(K key, RuntimeException failure) {
        try {
            calls.evict(key).join();
        } catch (RuntimeException e) {
            failure.addSuppressed(e);
        }
    }

    private void setTimeToLive(K key, long timeToLive) {
        if (timeToLive != Expiry.UNCHANGED) {
            map.setTtl(key, timeToLive == Expiry.NOW ? 1 : timeToLive, TimeUnit.MILLISECONDS);
            outwait(timeToLive);
        }
    }

    private void set(K key, V value, long timeToLive) {
        if (timeToLive != Expiry.UNCHANGED) {
            map.set(key, value, timeToLive == Expiry.NOW ? 1 : timeToLive, TimeUnit.MILLISECONDS);
            outwait(timeToLive);
        } else if (spi.hasFirstReleaseMember()) {
            // That release cannot run the processor. The entry gains the time between these two calls.
            long left = calls.timeUntilExpiry(key)
                    .thenApply(time -> time.map(Duration::toMillis).orElse(Expiry.OF_MAP))
                    .join();
            set(key, value, left);
        } else {
            map.executeOnKey(key, new KeepExpiry<>(value));
        }
    }

    /** The shortest life that the grid knows is a millisecond. Once that has passed, the entry ends with its lock. */
    private static void outwait(long timeToLive) {
        if (timeToLive == Expiry.NOW) {
            long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(2);
            for (long left = 1; left > 0; left = end - System.nanoTime()) {
                LockSupport.parkNanos(left);
            }
        }
    }

    private final class Update {

        private final K key;
        private final boolean callsWriter;
        private final Deliveries deliveries;
        private final long start = statistics.start();
        private @Nullable LockedEntry<K, V> entry;
        private boolean writtenThrough;
        private boolean changes;
        private List<CompletableFuture<Boolean>> expected = List.of();

        Update(K key, boolean callsWriter, Deliveries deliveries) {
            this.key = key;
            this.callsWriter = callsWriter;
            this.deliveries = deliveries;
        }

        LockedEntry<K, V> run(Consumer<LockedEntry<K, V>> operation) {
            try {
                map.compute(key, (unused, old) -> {
                    LockedEntry<K, V> locked = new LockedEntry<>(key, old, backend, valueType);
                    entry = locked;
                    operation.accept(locked);
                    return carryOut(locked);
                });
            } catch (NoWrite expected) {
                // Nothing was to be written, or it has been with a time to live, which compute cannot give.
            } catch (RuntimeException e) {
                expected.forEach(delivery -> delivery.complete(false));
                if (writtenThrough) {
                    dropOutdated(key, e);
                }
                throw e;
            }
            LockedEntry<K, V> done = requireNonNull(entry);
            if (changes && done.action() == Action.PUT) {
                statistics.put(start, 1);
            } else if (changes && done.action() == Action.REMOVE) {
                statistics.removal(start);
            }
            return done;
        }

        private @Nullable V carryOut(LockedEntry<K, V> locked) {
            Action action = locked.action();
            V value = locked.value();
            boolean existed = locked.old() != null;
            if (callsWriter && (action == Action.PUT || action == Action.REMOVE)) {
                backend.write(key, value);
                writtenThrough = true;
            }
            if (existed && (action == Action.ACCESS || action == Action.EXPIRE)) {
                setTimeToLive(key, action == Action.ACCESS ? expiry.onAccess() : Expiry.NOW);
            } else if (existed && action == Action.REMOVE) {
                announce();
                return null;
            } else if (value != null && (action == Action.PUT || action == Action.LOAD)) {
                long timeToLive = existed ? expiry.onUpdate() : expiry.onCreation();
                // A value that is born expired is no entry, but the map's store must still get it.
                if (existed
                        || timeToLive != Expiry.NOW
                        || spi.settingsOf(map.getName()).hasStore()) {
                    announce();
                    if (expiry.isEternal()) {
                        return value;
                    }
                    set(key, value, timeToLive);
                }
            }
            throw new NoWrite();
        }

        private void announce() {
            changes = true;
            expected = listeners.expect(key);
            expected.forEach(deliveries::add);
        }
    }
}
