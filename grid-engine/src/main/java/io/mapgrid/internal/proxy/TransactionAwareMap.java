package io.mapgrid.internal.proxy;

import static java.util.Objects.requireNonNull;

import io.mapgrid.EntryProcessor;
import io.mapgrid.GridException;
import io.mapgrid.ReadOnly;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.proxy.KeyLocks.Update;
import io.mapgrid.internal.proxy.WriteSet.Change;
import io.mapgrid.internal.proxy.WriteSet.Slot;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import io.mapgrid.spi.TransactionBinding;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A map with {@code transaction-aware}. Each call asks whether its thread is in a transaction, and outside one is the plain
 * map's. A method that writes must be overridden here, to be either deferred or refused.
 */
final class TransactionAwareMap<K, V> extends MapProxy<K, V> {

    private final MapProxy<K, V> direct;
    private final TransactionalKeys keys;
    private final Supplier<@Nullable TransactionBinding> binding;

    TransactionAwareMap(MapProxy<K, V> direct, TransactionalKeys keys, Supplier<@Nullable TransactionBinding> binding) {
        super(direct);
        this.direct = direct;
        this.keys = keys;
        this.binding = binding;
    }

    @Override
    public MapProxy<K, V> direct() {
        return direct;
    }

    @Override
    public void checkReactiveWrite(Function<Object, @Nullable Object> context) {
        TransactionBinding bound = binding.get();
        if (bound != null && (bound.isActive() || bound.isActiveIn(context))) {
            throw refusal("A write through ReactiveGridMap");
        }
    }

    // Reads by key see the transaction's own writes.

    @Override
    public @Nullable V get(Object key) {
        Change own = ownChange(key);
        return own == null ? super.get(key) : keys.calls.decode(own.value());
    }

    @Override
    public boolean containsKey(Object key) {
        Change own = ownChange(key);
        return own == null ? super.containsKey(key) : own.value() != null;
    }

    @Override
    public Map<K, V> getAll(@Nullable Set<K> wanted) {
        if (wanted == null || enlisted() == null) {
            return super.getAll(wanted);
        }
        Map<K, V> found = new HashMap<>();
        Set<K> others = new HashSet<>();
        for (K key : wanted) {
            Change own = ownChange(key);
            if (own == null) {
                others.add(key);
            } else if (own.value() != null) {
                found.put(key, keys.codec.decodeValue(own.value()));
            }
        }
        found.putAll(super.getAll(others));
        return Collections.unmodifiableMap(found);
    }

    @Override
    public CompletionStage<@Nullable V> getAsync(K key) {
        return ownChange(key) == null ? super.getAsync(key) : completed(() -> get(key));
    }

    @Override
    public List<Map.Entry<K, V>> select(Query query) {
        return queries().select(query);
    }

    @Override
    public long count(Predicate<?, ?> predicate) {
        return queries().count(predicate);
    }

    // Unconditional writes

    @Override
    public @Nullable V put(K key, V value) {
        MapTransaction<V> transaction = transaction();
        return transaction == null ? super.put(key, value) : transaction.put(key, value, Lifetime.UNCHANGED);
    }

    @Override
    public @Nullable V put(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.put(key, value, ttl, ttlUnit, maxIdle, maxIdleUnit)
                : transaction.put(key, value, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit));
    }

    @Override
    public void set(K key, V value) {
        MapTransaction<V> transaction = transaction();
        if (transaction == null) {
            super.set(key, value);
        } else {
            transaction.set(key, value, WriteOptions.NONE, Lifetime.UNCHANGED);
        }
    }

    @Override
    public void set(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        MapTransaction<V> transaction = transaction();
        if (transaction == null) {
            super.set(key, value, ttl, ttlUnit, maxIdle, maxIdleUnit);
        } else {
            transaction.set(key, value, WriteOptions.NONE, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit));
        }
    }

    @Override
    public void putTransient(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        MapTransaction<V> transaction = transaction();
        if (transaction == null) {
            super.putTransient(key, value, ttl, ttlUnit, maxIdle, maxIdleUnit);
        } else {
            transaction.set(
                    key,
                    value,
                    WriteOptions.of(WriteOption.MEMORY_ONLY),
                    Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit));
        }
    }

    @Override
    public void putAll(Map<? extends K, ? extends V> entries) {
        MapTransaction<V> transaction = transaction();
        if (transaction == null) {
            super.putAll(entries);
        } else {
            transaction.setAll(entries, WriteOptions.of(WriteOption.LOAD_OLD));
        }
    }

    @Override
    public void setAll(Map<? extends K, ? extends V> entries) {
        MapTransaction<V> transaction = transaction();
        if (transaction == null) {
            super.setAll(entries);
        } else {
            transaction.setAll(entries, WriteOptions.NONE);
        }
    }

    @Override
    public void delete(Object key) {
        MapTransaction<V> transaction = transaction();
        if (transaction == null) {
            super.delete(key);
        } else {
            transaction.delete(key);
        }
    }

    // Conditional writes

    @Override
    public @Nullable V putIfAbsent(K key, V value) {
        requireNonNull(value, "value");
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.putIfAbsent(key, value)
                : transaction
                        .update(key, Lifetime.UNCHANGED, old -> old == null ? Update.to(value) : Update.keep())
                        .before();
    }

    @Override
    public @Nullable V putIfAbsent(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        requireNonNull(value, "value");
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.putIfAbsent(key, value, ttl, ttlUnit, maxIdle, maxIdleUnit)
                : transaction
                        .update(
                                key,
                                Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit),
                                old -> old == null ? Update.to(value) : Update.keep())
                        .before();
    }

    @Override
    public @Nullable V replace(K key, V value) {
        requireNonNull(value, "value");
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.replace(key, value)
                : transaction
                        .update(key, Lifetime.UNCHANGED, old -> old == null ? Update.keep() : Update.to(value))
                        .before();
    }

    @Override
    public boolean replace(K key, V oldValue, V newValue) {
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.replace(key, oldValue, newValue)
                : transaction.compareAndSet(key, oldValue, requireNonNull(newValue, "value"));
    }

    @Override
    public @Nullable V remove(Object key) {
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.remove(key)
                : transaction
                        .update(key, Lifetime.UNCHANGED, old -> Update.to(null))
                        .before();
    }

    @Override
    public boolean remove(Object key, Object value) {
        MapTransaction<V> transaction = transaction();
        return transaction == null ? super.remove(key, value) : transaction.compareAndSet(key, value, null);
    }

    @Override
    public @Nullable V compute(K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
        requireNonNull(function, "function");
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.compute(key, function)
                : transaction
                        .update(key, Lifetime.UNCHANGED, old -> Update.to(function.apply(key, old)))
                        .after();
    }

    @Override
    public @Nullable V computeIfAbsent(K key, Lifetime lifetime, Function<? super K, ? extends @Nullable V> function) {
        requireNonNull(function, "function");
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.computeIfAbsent(key, lifetime, function)
                : transaction
                        .update(key, lifetime, old -> old != null ? Update.keep() : Update.to(function.apply(key)))
                        .after();
    }

    @Override
    public @Nullable V computeIfPresent(K key, BiFunction<? super K, ? super V, ? extends @Nullable V> function) {
        requireNonNull(function, "function");
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.computeIfPresent(key, function)
                : transaction
                        .update(
                                key,
                                Lifetime.UNCHANGED,
                                old -> old == null ? Update.keep() : Update.to(function.apply(key, old)))
                        .after();
    }

    @Override
    public @Nullable V merge(K key, V value, BiFunction<? super V, ? super V, ? extends @Nullable V> function) {
        requireNonNull(value, "value");
        requireNonNull(function, "function");
        MapTransaction<V> transaction = transaction();
        return transaction == null
                ? super.merge(key, value, function)
                : transaction
                        .update(
                                key,
                                Lifetime.UNCHANGED,
                                old -> Update.to(old == null ? value : function.apply(old, value)))
                        .after();
    }

    // Asynchronous writes are deferred on the calling thread, which alone has the transaction.

    @Override
    public CompletionStage<@Nullable V> putAsync(K key, V value) {
        return isInTransaction() ? completed(() -> put(key, value)) : super.putAsync(key, value);
    }

    @Override
    public CompletionStage<@Nullable V> putAsync(
            K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return isInTransaction()
                ? completed(() -> put(key, value, ttl, ttlUnit, maxIdle, maxIdleUnit))
                : super.putAsync(key, value, ttl, ttlUnit, maxIdle, maxIdleUnit);
    }

    @Override
    public CompletionStage<Void> setAsync(K key, V value) {
        return isInTransaction() ? done(() -> set(key, value)) : super.setAsync(key, value);
    }

    @Override
    public CompletionStage<Void> setAsync(
            K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return isInTransaction()
                ? done(() -> set(key, value, ttl, ttlUnit, maxIdle, maxIdleUnit))
                : super.setAsync(key, value, ttl, ttlUnit, maxIdle, maxIdleUnit);
    }

    @Override
    public CompletionStage<Void> putAllAsync(Map<? extends K, ? extends V> entries) {
        return isInTransaction() ? done(() -> putAll(entries)) : super.putAllAsync(entries);
    }

    @Override
    public CompletionStage<Void> setAllAsync(Map<? extends K, ? extends V> entries) {
        return isInTransaction() ? done(() -> setAll(entries)) : super.setAllAsync(entries);
    }

    @Override
    public CompletionStage<@Nullable V> removeAsync(K key) {
        return isInTransaction() ? completed(() -> remove(key)) : super.removeAsync(key);
    }

    @Override
    public CompletionStage<Boolean> deleteAsync(K key) {
        return isInTransaction() ? completed(() -> remove(key) != null) : super.deleteAsync(key);
    }

    // Locks

    @Override
    public void lock(K key) {
        if (keepsLocks()) {
            lockInTime(key, 0);
        } else {
            super.lock(key);
        }
    }

    @Override
    public void lock(K key, long leaseTime, @Nullable TimeUnit timeUnit) {
        if (keepsLocks() && leaseTime > 0) {
            lockInTime(key, millis(leaseTime, timeUnit));
        } else {
            super.lock(key, leaseTime, timeUnit);
        }
    }

    @Override
    public void unlock(K key) {
        WriteSet writes = enlisted();
        if (writes == null || (writes.isEmpty() && !writes.keepsLocks())) {
            super.unlock(key);
        } else {
            writes.unlockAtEnd(new Slot(keys, keys.calls.key(key)));
        }
    }

    // What the owners decide cannot be known before the commit, and so cannot wait for it.

    @Override
    public boolean tryPut(K key, V value, long timeout, TimeUnit timeUnit) {
        refuseInTransaction("tryPut");
        return super.tryPut(key, value, timeout, timeUnit);
    }

    @Override
    public boolean tryRemove(K key, long timeout, TimeUnit timeUnit) {
        refuseInTransaction("tryRemove");
        return super.tryRemove(key, timeout, timeUnit);
    }

    @Override
    public boolean setTtl(K key, long ttl, TimeUnit ttlUnit) {
        refuseInTransaction("setTtl");
        return super.setTtl(key, ttl, ttlUnit);
    }

    @Override
    public boolean evict(K key) {
        refuseInTransaction("evict");
        return super.evict(key);
    }

    @Override
    public void evictAll() {
        refuseInTransaction("evictAll");
        super.evictAll();
    }

    @Override
    public void clear() {
        refuseInTransaction("clear");
        super.clear();
    }

    @Override
    public void destroy() {
        refuseInTransaction("destroy");
        super.destroy();
    }

    @Override
    public void removeAll(Predicate<K, V> predicate) {
        refuseInTransaction("removeAll");
        super.removeAll(predicate);
    }

    @Override
    public void replaceAll(BiFunction<? super K, ? super V, ? extends V> function) {
        refuseInTransaction("replaceAll");
        super.replaceAll(function);
    }

    @Override
    public <R> @Nullable R executeOnKey(K key, EntryProcessor<K, V, R> processor) {
        checkProcessor("executeOnKey", processor);
        return super.executeOnKey(key, processor);
    }

    @Override
    public <R> Map<K, R> executeOnKeys(Set<K> targets, EntryProcessor<K, V, R> processor) {
        checkProcessor("executeOnKeys", processor);
        return super.executeOnKeys(targets, processor);
    }

    @Override
    public <R> Map<K, R> executeOnEntries(EntryProcessor<K, V, R> processor) {
        checkProcessor("executeOnEntries", processor);
        return super.executeOnEntries(processor);
    }

    @Override
    public <R> Map<K, R> executeOnEntries(EntryProcessor<K, V, R> processor, Predicate<K, V> predicate) {
        checkProcessor("executeOnEntries", processor);
        return super.executeOnEntries(processor, predicate);
    }

    @Override
    public <R> CompletionStage<@Nullable R> submitToKey(K key, EntryProcessor<K, V, R> processor) {
        checkProcessor("submitToKey", processor);
        return super.submitToKey(key, processor);
    }

    @Override
    public <R> CompletionStage<Map<K, R>> submitToKeys(Set<K> targets, EntryProcessor<K, V, R> processor) {
        checkProcessor("submitToKeys", processor);
        return super.submitToKeys(targets, processor);
    }

    private boolean isInTransaction() {
        TransactionBinding bound = binding.get();
        return bound != null && bound.isActive();
    }

    /** Null outside a transaction, and before its first write. */
    private @Nullable WriteSet enlisted() {
        TransactionBinding bound = binding.get();
        return bound == null ? null : (WriteSet) bound.participant();
    }

    /** Null outside a transaction. */
    private @Nullable MapTransaction<V> transaction() {
        TransactionBinding bound = binding.get();
        if (bound == null || !bound.isActive()) {
            return null;
        }
        WriteSet writes = (WriteSet) bound.participant();
        if (writes == null) {
            writes = new WriteSet();
            bound.enlist(writes);
        }
        return new MapTransaction<>(keys, writes);
    }

    private @Nullable Change ownChange(Object key) {
        WriteSet writes = enlisted();
        return writes == null ? null : writes.changeOf(new Slot(keys, keys.calls.key(key)));
    }

    private Map<Bytes, @Nullable Bytes> ownValues() {
        WriteSet writes = enlisted();
        return writes == null ? Collections.emptyMap() : writes.valuesIn(keys);
    }

    private Queryable<K, V> queries() {
        Map<Bytes, @Nullable Bytes> written = ownValues();
        return written.isEmpty() ? direct : new UncommittedQueries<>(direct, keys, written);
    }

    private boolean keepsLocks() {
        WriteSet writes = enlisted();
        return writes != null && writes.keepsLocks();
    }

    /** The transaction keeps locks that the caller takes for released, so a wait with no end could be a deadlock. */
    private void lockInTime(K key, long lease) {
        Bytes encoded = keys.calls.key(key);
        if (!keys.locks.tryLock(encoded, keys.patience, lease)) {
            throw keys.gaveUp(encoded);
        }
    }

    /** A processor runs on the owner, where it would miss the transaction's writes. */
    private void checkProcessor(String method, EntryProcessor<K, V, ?> processor) {
        if (!(requireNonNull(processor, "processor") instanceof ReadOnly)
                || !ownValues().isEmpty()) {
            refuseInTransaction(method);
        }
    }

    private void refuseInTransaction(String method) {
        if (isInTransaction()) {
            throw refusal(method);
        }
    }

    private IllegalStateException refusal(String call) {
        return new IllegalStateException(call + " cannot wait for a commit, so the transaction-aware map '"
                + Text.printable(getName()) + "' refuses it inside a transaction. Make the call before the transaction"
                + " or after it, or use a GridMap method that writes by key, such as set, delete or compute");
    }

    private static <T extends @Nullable Object> CompletionStage<T> completed(Supplier<T> call) {
        try {
            return CompletableFuture.completedFuture(call.get());
        } catch (GridException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    @SuppressWarnings("NullAway") // Null is the only Void.
    private static CompletionStage<Void> done(Runnable call) {
        return completed(() -> {
            call.run();
            return null;
        });
    }
}
