package io.mapgrid.reactive;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.mapgrid.EntryProcessor;
import io.mapgrid.GridMap;
import io.mapgrid.ReadOnly;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.proxy.AsyncMap;
import io.mapgrid.internal.proxy.MapProxy;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.journal.EventJournal;
import io.mapgrid.journal.JournalEvent;
import io.mapgrid.query.Predicate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * A {@link GridMap} for reactive code. Its methods mean what their namesakes there mean, and a null result is an empty
 * {@code Mono}.
 *
 * <p>Nothing happens before a subscription, and each subscription makes the call anew. Cancelling does not take a call
 * back. No method blocks: where the map's asynchronous methods would wait because too many calls are in flight, these
 * signal {@link io.mapgrid.ReachedMaxSizeException}.
 *
 * <p>A time to live or max-idle time of 0 is for ever, and a negative one is the map's default. A write that names no
 * time keeps the entry's.
 *
 * <p>Inside a transaction, a write to a transaction-aware map signals {@link IllegalStateException}.
 */
public final class ReactiveGridMap<K, V> {

    private final MapProxy<K, V> map;
    private final AsyncMap<K, V> async;

    private ReactiveGridMap(MapProxy<K, V> map) {
        this.map = map;
        this.async = map.nonBlocking();
    }

    /**
     * A view of the map, which is cheap to make and holds nothing.
     *
     * @throws IllegalArgumentException if the map is a wrapper or proxy, and not as {@code Grid.getMap} returned it
     */
    public static <K, V> ReactiveGridMap<K, V> of(GridMap<K, V> map) {
        if (requireNonNull(map, "map") instanceof MapProxy<K, V> front) {
            return new ReactiveGridMap<>(front);
        }
        throw new IllegalArgumentException("A ReactiveGridMap needs a map as Grid.getMap returns it, not a "
                + map.getClass().getName());
    }

    /** The map's name. */
    public String getName() {
        return map.getName();
    }

    /** The key's value, loaded from the store if need be. */
    public Mono<V> get(K key) {
        return lazily(() -> async.get(key));
    }

    /** The values of those keys that have one. */
    public Mono<Map<K, V>> getAll(Set<K> keys) {
        return lazily(() -> async.getAll(keys));
    }

    /** As {@link #get}, but it is no use of the entry: its idle time runs on, and eviction takes no note. */
    public Mono<V> getWithTTLOnly(K key) {
        return lazily(() -> async.peek(key));
    }

    /** As {@link #getWithTTLOnly}, for several keys. */
    public Mono<Map<K, V>> getAllWithTTLOnly(Set<K> keys) {
        return lazily(() -> async.peekAll(keys));
    }

    /** Whether the key has a value, in memory or in the store. */
    public Mono<Boolean> containsKey(K key) {
        return lazily(() -> async.containsKey(key));
    }

    /** How many entries are in memory. */
    public Mono<Integer> size() {
        return lazily(async::size);
    }

    /**
     * The entries in memory, fetched a few pages at a time as they are requested. One that stays in the map throughout
     * comes exactly once, also while partitions move.
     */
    public Flux<Map.Entry<K, V>> entries() {
        return walk(async::entries);
    }

    /** The keys of {@link #entries()}, without fetching the values. */
    public Flux<K> keys() {
        return walk(async::keys);
    }

    /** The values of {@link #entries()}. */
    public Flux<V> values() {
        return entries().map(Map.Entry::getValue);
    }

    /** Whether any entry in memory has this value. It looks through them all. */
    public Mono<Boolean> containsValue(V value) {
        return fromWorker(() -> map.containsValue(value));
    }

    /** The keys in memory, at once. There may be at most {@code grid.limits.query-result-size}. */
    public Mono<Set<K>> readAllKeySet() {
        return fromWorker(map::keySet);
    }

    /** As {@link #readAllKeySet()}, for the values. */
    public Mono<Collection<V>> readAllValues() {
        return fromWorker(map::values);
    }

    /** As {@link #readAllKeySet()}, for the entries. */
    public Mono<Set<Map.Entry<K, V>>> readAllEntrySet() {
        return fromWorker(map::entrySet);
    }

    /** As {@link #readAllEntrySet()}, as a map that cannot be changed. */
    public Mono<Map<K, V>> readAllMap() {
        return readAllEntrySet()
                .map(entries ->
                        entries.stream().collect(Collectors.toUnmodifiableMap(Map.Entry::getKey, Map.Entry::getValue)));
    }

    /** See {@link GridMap#loadAll(boolean)}. */
    public Mono<Void> loadAll(boolean replaceExistingValues) {
        return onWorker(() -> map.loadAll(replaceExistingValues));
    }

    /** See {@link GridMap#loadAll(Set, boolean)}. */
    public Mono<Void> loadAll(Set<K> keys, boolean replaceExistingValues) {
        return onWorker(() -> map.loadAll(keys, replaceExistingValues));
    }

    /** Sets the value, and emits the one before. */
    public Mono<V> put(K key, V value) {
        return writing(() -> async.put(key, value, Lifetime.UNCHANGED));
    }

    /** Sets the value with a time to live, and emits the one before. */
    public Mono<V> put(K key, V value, long ttl, TimeUnit ttlUnit) {
        return put(key, value, ttl, ttlUnit, -1, MILLISECONDS);
    }

    /** Sets the value with a time to live and a max-idle time, and emits the one before. */
    public Mono<V> put(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return writing(() -> async.put(key, value, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    /** Sets the value without fetching the one before, and emits whether the key is new to the map's memory. */
    public Mono<Boolean> fastPut(K key, V value) {
        return writing(() -> async.setAndTellIfNew(key, value, Lifetime.UNCHANGED));
    }

    /** As {@link #fastPut(Object, Object)}, with a time to live. */
    public Mono<Boolean> fastPut(K key, V value, long ttl, TimeUnit ttlUnit) {
        return fastPut(key, value, ttl, ttlUnit, -1, MILLISECONDS);
    }

    /** As {@link #fastPut(Object, Object)}, with a time to live and a max-idle time. */
    public Mono<Boolean> fastPut(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return writing(() -> async.setAndTellIfNew(key, value, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    /** Sets the value unless the key has one, which it then emits. */
    public Mono<V> putIfAbsent(K key, V value) {
        return writing(() -> async.putIfAbsent(key, value, Lifetime.UNCHANGED));
    }

    /** As {@link #putIfAbsent(Object, Object)}, with a time to live. */
    public Mono<V> putIfAbsent(K key, V value, long ttl, TimeUnit ttlUnit) {
        return putIfAbsent(key, value, ttl, ttlUnit, -1, MILLISECONDS);
    }

    /** As {@link #putIfAbsent(Object, Object)}, with a time to live and a max-idle time. */
    public Mono<V> putIfAbsent(K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return writing(() -> async.putIfAbsent(key, value, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    /** Sets the value unless the key has one, and emits whether it did. */
    public Mono<Boolean> fastPutIfAbsent(K key, V value) {
        return writing(() -> async.setIfAbsent(key, value, Lifetime.UNCHANGED));
    }

    /** As {@link #fastPutIfAbsent(Object, Object)}, with a time to live and a max-idle time. */
    public Mono<Boolean> fastPutIfAbsent(
            K key, V value, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return writing(() -> async.setIfAbsent(key, value, Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit)));
    }

    /** Puts each of the entries. It is not atomic: after an error, some may have been put. */
    public Mono<Void> putAll(Map<? extends K, ? extends V> entries) {
        return writing(() -> async.putAll(entries, Lifetime.UNCHANGED));
    }

    /** As {@link #putAll(Map)}, with a time to live. */
    public Mono<Void> putAll(Map<? extends K, ? extends V> entries, long ttl, TimeUnit ttlUnit) {
        return writing(() -> async.putAll(entries, Lifetime.of(ttl, ttlUnit, -1, MILLISECONDS)));
    }

    /**
     * Emits the key's value, after setting it to the function's result if it had none. The function runs on a worker and
     * under the key's lock, so it may block, and callers on all members share one run. If it returns null, nothing is
     * set.
     */
    public Mono<V> computeIfAbsent(K key, Function<? super K, ? extends @Nullable V> function) {
        return writing(() -> async.computeIfAbsent(key, Lifetime.UNCHANGED, function));
    }

    /** As {@link #computeIfAbsent(Object, Function)}, with a time to live for a computed value. */
    public Mono<V> computeIfAbsent(K key, Duration ttl, Function<? super K, ? extends @Nullable V> function) {
        return writing(() -> async.computeIfAbsent(key, new Lifetime(millis(ttl), Lifetime.DEFAULT), function));
    }

    /**
     * Sets the value to the function's result, and emits that. A result of null removes the entry. The function runs once,
     * on a worker and under the key's lock.
     */
    public Mono<V> compute(K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
        return writing(() -> {
            requireNonNull(function, "function");
            return async.compute(key, old -> function.apply(key, old));
        });
    }

    /** As {@link #compute}, but a key that has no value is left alone. */
    public Mono<V> computeIfPresent(K key, BiFunction<? super K, ? super V, ? extends @Nullable V> function) {
        return writing(() -> {
            requireNonNull(function, "function");
            return async.compute(key, old -> old == null ? null : function.apply(key, old));
        });
    }

    /** As {@link #compute}, with a function of the old value and the given one. A key that has none gets the given one. */
    public Mono<V> merge(K key, V value, BiFunction<? super V, ? super V, ? extends @Nullable V> function) {
        return writing(() -> {
            requireNonNull(value, "value");
            requireNonNull(function, "function");
            return async.compute(key, old -> old == null ? value : function.apply(old, value));
        });
    }

    /**
     * Adds to a numeric value atomically, and emits the sum. The value keeps its type. A key that has none gets the delta
     * as it is, so give that the type of the map's values. A sum that a whole-number type cannot hold signals {@link
     * ArithmeticException} and changes nothing.
     */
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    public Mono<V> addAndGet(K key, Number delta) {
        return writing(() -> {
            requireNonNull(delta, "delta");
            return async.compute(key, old -> (V) Sums.add(old, delta, Text.printable(getName())));
        });
    }

    /** Sets the value if the key has one, which it then emits. */
    public Mono<V> replace(K key, V value) {
        return writing(() -> async.replace(key, value));
    }

    /** Sets the value if the key has the expected one, and emits whether it did. */
    public Mono<Boolean> replace(K key, V expected, V value) {
        return writing(() -> async.compareAndSet(key, expected, requireNonNull(value, "value")));
    }

    /** Removes the entry, and emits its value. */
    public Mono<V> remove(K key) {
        return writing(() -> async.remove(key));
    }

    /** Removes the entry if it has the expected value, and emits whether it did. */
    public Mono<Boolean> remove(K key, V expected) {
        return writing(() -> async.compareAndSet(key, expected, null));
    }

    /** Removes the entry without fetching its value, and emits whether the map's memory had it. */
    public Mono<Boolean> fastRemove(K key) {
        return writing(() -> async.delete(key));
    }

    /** As {@link #fastRemoveAll}. */
    @SafeVarargs
    public final Mono<Long> fastRemove(K first, K second, K... more) {
        List<K> keys = new ArrayList<>();
        keys.add(first);
        keys.add(second);
        for (K key : more) {
            keys.add(key);
        }
        return fastRemoveAll(keys);
    }

    /** Removes the entries, and emits how many the map's memory had. It is not atomic: after an error, some may be gone. */
    public Mono<Long> fastRemoveAll(Collection<K> keys) {
        return writing(() -> async.deleteAll(keys));
    }

    /**
     * Runs the work under the key's lock, as its {@linkplain ReactiveKeyLock#asHolder holder}, and releases the lock when
     * the work completes, fails or is cancelled. It may be nested. If the lock was lost meanwhile, it signals {@link
     * IllegalMonitorStateException} in place of the work's result.
     */
    public <T> Mono<T> withLock(K key, Mono<T> work) {
        return Mono.defer(() -> LockMonos.around(map.asyncLocks(), key, requireNonNull(work, "work")));
    }

    /** Emits the key's lock once it is free. Cancelling before then ends the wait; afterwards you must unlock it. */
    public Mono<ReactiveKeyLock> lock(K key) {
        return LockMonos.acquire(map.asyncLocks(), key, Call.FOR_EVER, 0);
    }

    /** As {@link #lock(Object)}, for a lock that ends by itself after the lease, which must be positive. */
    public Mono<ReactiveKeyLock> lock(K key, Duration lease) {
        return Mono.defer(() -> LockMonos.acquire(map.asyncLocks(), key, Call.FOR_EVER, positive(lease, "lease")));
    }

    /** As {@link #lock(Object)}, but empty if the key is still locked after the wait. */
    public Mono<ReactiveKeyLock> tryLock(K key, Duration wait) {
        return Mono.defer(() -> LockMonos.acquire(map.asyncLocks(), key, Math.max(0, millis(wait)), 0));
    }

    /** As {@link #tryLock(Object, Duration)}, with a lease. */
    public Mono<ReactiveKeyLock> tryLock(K key, Duration wait, Duration lease) {
        return Mono.defer(
                () -> LockMonos.acquire(map.asyncLocks(), key, Math.max(0, millis(wait)), positive(lease, "lease")));
    }

    /** Whether anyone holds the key's lock. */
    public Mono<Boolean> isLocked(K key) {
        return lazily(() -> map.asyncLocks().isLocked(key));
    }

    /** Releases the key's lock whoever holds it, and emits whether anyone did. */
    public Mono<Boolean> forceUnlock(K key) {
        return lazily(() -> map.asyncLocks().forceUnlock(key));
    }

    /** Runs the processor on the key's owner, and emits its result. */
    public <R> Mono<R> executeOnKey(K key, EntryProcessor<K, V, R> processor) {
        Mono<R> call = asHolder(() -> async.process(key, processor));
        return processor instanceof ReadOnly ? call : outsideTransactions(call);
    }

    /** Removes every entry that is not locked, from the store too. */
    public Mono<Void> clear() {
        return outsideTransactions(onWorker(map::clear));
    }

    /** Frees the map's memory and ends its listeners on every member. The store is left as it is. */
    public Mono<Void> destroy() {
        return outsideTransactions(onWorker(map::destroy));
    }

    /** Gives the entry these lifetimes, from now, and emits whether there is such an entry. */
    public Mono<Boolean> expireEntry(K key, Duration ttl, Duration maxIdle) {
        return Mono.defer(() -> expireEntries(Set.of(key), ttl, maxIdle)).map(count -> count == 1);
    }

    /** As {@link #expireEntry}, with amounts and units. */
    public Mono<Boolean> updateEntryExpiration(K key, long ttl, TimeUnit ttlUnit, long maxIdle, TimeUnit maxIdleUnit) {
        return writing(() -> async.expire(Set.of(key), Lifetime.of(ttl, ttlUnit, maxIdle, maxIdleUnit), false)
                .thenApply(count -> count == 1));
    }

    /** Gives the entries these lifetimes, from now, and emits how many there are. */
    public Mono<Integer> expireEntries(Set<K> keys, Duration ttl, Duration maxIdle) {
        return writing(() -> async.expire(keys, new Lifetime(millis(ttl), millis(maxIdle)), false));
    }

    /** Gives the entry these lifetimes if it has neither, and emits whether it did. */
    public Mono<Boolean> expireEntryIfNotSet(K key, Duration ttl, Duration maxIdle) {
        return Mono.defer(() -> expireEntriesIfNotSet(Set.of(key), ttl, maxIdle))
                .map(count -> count == 1);
    }

    /** Gives these lifetimes to those of the entries that have neither, and emits their number. */
    public Mono<Integer> expireEntriesIfNotSet(Set<K> keys, Duration ttl, Duration maxIdle) {
        return writing(() -> async.expire(keys, new Lifetime(millis(ttl), millis(maxIdle)), true));
    }

    /**
     * The milliseconds until the entry expires by its time to live or, unless it is used, its max-idle time; -1 if it
     * never does, and -2 if it is not in memory.
     */
    public Mono<Long> remainTimeToLive(K key) {
        return lazily(() -> async.timeLeft(key));
    }

    /**
     * Has every entry expire once this time has passed, in place of any such deadline that the map had. That happens once,
     * and what is written afterwards stays. Entries leave memory only: a store keeps its rows and gets its pending writes.
     *
     * @param timeToLive must be positive
     */
    public Mono<Void> expire(Duration timeToLive) {
        return writing(() -> map.expiry().expireIn(positive(timeToLive, "timeToLive")));
    }

    /** As {@link #expire(Duration)}, for a time on this member's clock. One that has passed expires the entries now. */
    public Mono<Void> expire(Instant time) {
        return writing(() -> map.expiry().expireAt(requireNonNull(time, "time")));
    }

    /** Takes back {@link #expire(Duration)}, and emits whether the map had a deadline. */
    public Mono<Boolean> clearExpire() {
        return writing(() -> map.expiry().cancel());
    }

    /** The milliseconds until the whole map expires, or -1 if it has no deadline. */
    public Mono<Long> remainTimeToLive() {
        return lazily(() -> map.expiry().timeLeft());
    }

    /** See {@link GridMap#setMaxSize(int)}. */
    public Mono<Void> setMaxSize(int maxSize) {
        return onWorker(() -> map.setMaxSize(maxSize));
    }

    /** See {@link GridMap#setMaxSize(int, EvictionPolicy)}. */
    public Mono<Void> setMaxSize(int maxSize, EvictionPolicy policy) {
        return onWorker(() -> map.setMaxSize(maxSize, policy));
    }

    /** See {@link GridMap#trySetMaxSize(int)}. */
    public Mono<Boolean> trySetMaxSize(int maxSize) {
        return fromWorker(() -> map.trySetMaxSize(maxSize));
    }

    /** See {@link GridMap#trySetMaxSize(int, EvictionPolicy)}. */
    public Mono<Boolean> trySetMaxSize(int maxSize, EvictionPolicy policy) {
        return fromWorker(() -> map.trySetMaxSize(maxSize, policy));
    }

    /**
     * Adds a listener to the whole map, with values, and emits its id once every member knows of it. Cancelling before
     * then removes the listener, since nobody else could.
     */
    public Mono<UUID> addListener(MapListener listener) {
        return Mono.defer(() -> {
            AsyncMap.Registration added = async.addListener(listener);
            // A subscriber may also cancel because it has the id, and then the listener is its own.
            AtomicBoolean settled = new AtomicBoolean();
            return lazily(added::known)
                    .filter(id -> settled.compareAndSet(false, true))
                    .doOnCancel(() -> {
                        if (settled.compareAndSet(false, true)) {
                            async.removeListener(added.id());
                        }
                    });
        });
    }

    /** Removes a listener that was added on this member, and emits whether there was one with that id. */
    public Mono<Boolean> removeListener(UUID id) {
        return Mono.fromSupplier(() -> async.removeListener(id));
    }

    /**
     * The changes to single entries, with values and in order for each key; a clear is not among them. It has every
     * change that this member asks for after subscribing, and those of other members from one round trip later.
     *
     * <p>Writers never wait for a subscriber. Events that it has not requested are queued, and if there are more than
     * {@code grid.limits.listener-queue-size} the flux ends with a {@link io.mapgrid.GridException}. It completes when
     * the map is destroyed or the member closed.
     */
    public Flux<EntryEvent<K, V>> events() {
        return EventFlux.of(async, null, null);
    }

    /** As {@link #events()}, for the entries that match. */
    public Flux<EntryEvent<K, V>> events(Predicate<K, V> predicate) {
        return Flux.defer(() -> EventFlux.of(async, null, requireNonNull(predicate, "predicate")));
    }

    /** As {@link #events()}, for one key. */
    public Flux<EntryEvent<K, V>> eventsOf(K key) {
        return Flux.defer(() -> EventFlux.of(async, requireNonNull(key, "key"), null));
    }

    /** See {@link EventJournal#currentPosition()}. */
    public Mono<String> currentJournalPosition() {
        return lazily(() -> map.journal().position(false));
    }

    /** See {@link EventJournal#oldestPosition()}. */
    public Mono<String> oldestJournalPosition() {
        return lazily(() -> map.journal().position(true));
    }

    /**
     * The events of the map's {@link EventJournal} that follow a position, fetched as they are requested. It never
     * completes. It signals {@link io.mapgrid.journal.JournalGapException} rather than leave out a change, and {@link
     * io.mapgrid.GridClosedException} when the member closes.
     */
    public Flux<JournalEvent<K, V>> journal(String position) {
        return JournalFlux.of(map.journal(), position);
    }

    private static <T> Flux<T> walk(Supplier<AsyncMap.Cursor<T>> start) {
        return Flux.defer(() -> {
            AsyncMap.Cursor<T> cursor = start.get();
            return ReactiveGridMap.<Iterable<T>>lazily(cursor::next)
                    .repeat(() -> !cursor.isFinished())
                    .concatMapIterable(page -> page, 1);
        });
    }

    /** Makes the call with the locks that the subscriber holds. */
    private static <T> Mono<T> asHolder(Supplier<? extends CompletableFuture<? extends @Nullable T>> call) {
        return Mono.deferContextual(
                context -> lazily(() -> HeldLocks.in(context).start(call)));
    }

    private <T> Mono<T> writing(Supplier<? extends CompletableFuture<? extends @Nullable T>> call) {
        return outsideTransactions(asHolder(call));
    }

    private <T> Mono<T> outsideTransactions(Mono<T> write) {
        return map.direct() == map
                ? write
                : Mono.deferContextual(context -> {
                    map.checkReactiveWrite(key -> context.getOrDefault(key, null));
                    return write;
                });
    }

    private <T> Mono<T> fromWorker(Supplier<T> call) {
        return lazily(() -> async.onWorker(call));
    }

    private Mono<Void> onWorker(Runnable call) {
        return lazily(() -> async.onWorker(() -> {
                    call.run();
                    return true;
                }))
                .then();
    }

    /** The future is not cancelled with the subscriber, since a call of several steps must reach its end. */
    private static <T> Mono<T> lazily(Supplier<? extends CompletableFuture<? extends @Nullable T>> call) {
        return Mono.fromFuture(call, true);
    }

    private static long positive(Duration time, String name) {
        if (requireNonNull(time, name).isNegative() || time.isZero()) {
            throw new IllegalArgumentException(name + " must be positive, but is " + time);
        }
        return millis(time);
    }

    private static long millis(Duration time) {
        long millis = MILLISECONDS.convert(time);
        return millis == 0 ? Lifetime.millis(time.toNanos(), NANOSECONDS) : Lifetime.millis(millis, MILLISECONDS);
    }
}
