package io.mapgrid.jcache.internal.hibernate;

import io.mapgrid.jcache.internal.hibernate.TransactionLocks.Held;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import javax.cache.Cache;
import org.hibernate.cache.spi.access.SoftLock;
import org.jspecify.annotations.Nullable;

/** One region's cache and guard, and the steps that keep the two in agreement. The package's comment explains them. */
final class RegionStore {

    /**
     * @param since the tick from which the value is current. A transaction that began earlier may have an older snapshot.
     */
    record Item(long layout, long since, byte[] value) {}

    private record RegionLock(UUID id) implements SoftLock {}

    private final Cache<Object, Item> cache;
    private final Guard guard;
    private final EntrySerializer serializer;
    private final Availability availability;
    private final BooleanSupplier trusted;

    RegionStore(
            Cache<Object, Item> cache,
            Guard guard,
            EntrySerializer serializer,
            Availability availability,
            BooleanSupplier trusted) {
        this.cache = cache;
        this.guard = guard;
        this.serializer = serializer;
        this.availability = availability;
        this.trusted = trusted;
    }

    @Nullable
    Object get(TransactionContext transaction, RegionKey key, long layout) {
        Item item = read(key, layout);
        return item == null || item.since() > transaction.getCachingTimestamp()
                ? null
                : serializer.read(cache.getName(), item.value());
    }

    boolean contains(RegionKey key, long layout) {
        return read(key, layout) != null;
    }

    private @Nullable Item read(RegionKey key, long layout) {
        Optional<Item> found = availability.optional(
                () -> trusted.getAsBoolean() ? Optional.ofNullable(cache.get(key.parts())) : Optional.empty(),
                Optional.empty());
        return found.filter(item -> item.layout() == layout).orElse(null);
    }

    /** Caches what the transaction has read or inserted, unless the key may have been written since it began. */
    boolean put(TransactionContext transaction, RegionKey key, long layout, Object value) {
        return !transaction.isWriting(guard, key.stableHash())
                && putIfCurrent(transaction, key, layout, value, null, 0);
    }

    private boolean putIfCurrent(
            TransactionContext transaction, RegionKey key, long layout, Object value, @Nullable UUID own, long tick) {
        return availability.optional(
                () -> {
                    byte[] bytes = trusted.getAsBoolean() ? serializer.write(cache.getName(), value) : null;
                    return bytes != null
                            && cache.invoke(key.parts(), (entry, arguments) -> {
                                long lastWrite = guard.lastWrite(key.stableHash(), own);
                                if (lastWrite <= transaction.getCachingTimestamp()) {
                                    entry.setValue(new Item(layout, Math.max(lastWrite, tick), bytes));
                                }
                                return lastWrite <= transaction.getCachingTimestamp();
                            });
                },
                false);
    }

    SoftLock lock(TransactionContext transaction, RegionKey key) {
        Runnable remove = () -> cache.remove(key.parts());
        Held lock = locksOf(transaction).lock(key.stableHash(), remove);
        availability.required(remove);
        return lock;
    }

    void unlock(TransactionContext transaction, RegionKey key, @Nullable SoftLock lock) {
        if (lock instanceof Held held) {
            locksOf(transaction).release(held, tick -> {});
        } else {
            evict(key);
        }
    }

    /** Caches what the transaction has committed, unless another wrote the key meanwhile: their order is then unknown. */
    boolean unlockAndPut(
            TransactionContext transaction, RegionKey key, @Nullable SoftLock lock, long layout, Object value) {
        if (!(lock instanceof Held held) || held.hash == GuardState.ALL_KEYS) {
            unlock(transaction, key, lock);
            return false;
        }
        AtomicBoolean put = new AtomicBoolean();
        locksOf(transaction)
                .release(held, tick -> put.set(putIfCurrent(transaction, key, layout, value, held.id, tick)));
        return put.get();
    }

    SoftLock lockRegion() {
        RegionLock lock = new RegionLock(UUID.randomUUID());
        availability.required(() -> {
            guard.lock(lock.id(), GuardState.ALL_KEYS);
            cache.clear();
        });
        return lock;
    }

    /** Until the transaction ends. */
    void lockRegion(TransactionContext transaction) {
        locksOf(transaction).lockAndEmpty();
    }

    void unlockRegion(@Nullable SoftLock lock) {
        UUID id = lock instanceof RegionLock held ? held.id() : null;
        availability.afterCompletion(() -> {
            if (!guard.written(id, GuardState.ALL_KEYS, guard.tick())) {
                cache.clear();
            }
        });
    }

    /** For a key that the caller has locked. */
    void remove(RegionKey key) {
        availability.required(() -> cache.remove(key.parts()));
    }

    void evict(RegionKey key) {
        availability.required(() -> {
            guard.written(null, key.stableHash(), guard.tick());
            cache.remove(key.parts());
        });
    }

    void evictAll() {
        availability.required(() -> {
            guard.written(null, GuardState.ALL_KEYS, guard.tick());
            cache.clear();
        });
    }

    private TransactionLocks locksOf(TransactionContext transaction) {
        return transaction.locksIn(guard, cache::clear);
    }
}
