package io.mapgrid.internal.proxy;

import io.mapgrid.EntryProcessor;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.events.EventStream;
import io.mapgrid.internal.events.ListenerAdapter;
import io.mapgrid.internal.events.MapEvents;
import io.mapgrid.internal.events.Recipient;
import io.mapgrid.internal.events.Subscription;
import io.mapgrid.internal.interceptor.MapInterceptors;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Deadline;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.proxy.KeyLocks.Update;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand.Count;
import io.mapgrid.internal.shard.MapCommand.Expire;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.MapCommand.Write;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WriteOutcome;
import io.mapgrid.internal.stats.MapCounters;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.store.StoredMap;
import io.mapgrid.query.Predicate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A map's calls that wait for nothing. Their futures complete on a worker, or at once. {@code GridMap}'s asynchronous
 * methods wait for room when too many calls are in flight; {@link MapProxy#nonBlocking()} refuses instead.
 */
public final class AsyncMap<K, V> {

    private static final int MOST_WORKERS = 128;

    /** A walk over the entries. It holds nothing on other members, so it may be abandoned. */
    public interface Cursor<T> {

        boolean isFinished();

        /** The next entries, perhaps none, each decoded as it is reached. One call at a time. */
        CompletableFuture<Iterable<T>> next();
    }

    /** A listener, which can be removed by its id even before every member knows of it. */
    public record Registration(UUID id, CompletableFuture<UUID> known) {}

    public static final long NO_EXPIRY = -1;
    public static final long NO_ENTRY = -2;

    private static final int PAGE = 128;
    private static final int PARTITIONS_AT_A_TIME = 8;

    private final ShardedMap map;
    private final MapCalls calls;
    private final MapCounters counters;
    private final StoredMap store;
    private final MapEvents events;
    private final MapInterceptors interceptors;
    private final Node node;

    /** Not the map's own workers, since what runs here waits for those. */
    private final Executor workers;

    private final KeyReads<K, V> reads;
    private final KeyWrites writes;
    private final KeyLocks locks;
    private final Admission admission;
    private final BulkCallWindow window;
    private final LimitsConfig limits;

    AsyncMap(
            ShardedMap map,
            KeyReads<K, V> reads,
            KeyWrites writes,
            KeyLocks locks,
            Admission admission,
            MapCalls calls,
            MapCounters counters,
            StoredMap store,
            MapEvents events,
            MapInterceptors interceptors,
            Node node,
            LimitsConfig limits) {
        this.calls = calls;
        this.counters = counters;
        this.store = store;
        this.events = events;
        this.interceptors = interceptors;
        this.node = node;
        this.workers = node.workers().bounded(MOST_WORKERS);

        this.map = map;

        this.reads = reads;
        this.writes = writes;
        this.locks = locks;
        this.admission = admission;
        this.limits = limits;
        this.window =
                new BulkCallWindow(admission == Admission.REFUSE ? limits.callsInFlight() : BulkCallWindow.NO_LIMIT);
    }

    public CompletableFuture<@Nullable V> get(K key) {
        return reads.getAsync(key, admission);
    }

    public CompletableFuture<Map<K, V>> getAll(Collection<K> keys) {
        return window.run(keys, key -> 0, some -> reads.getAllAsync(some, admission), AsyncMap::union);
    }

    /** As {@link #get}, but an entry that is in memory does not count as used. */
    public CompletableFuture<@Nullable V> peek(K key) {
        return peekAll(List.of(key)).<@Nullable V>thenApply(found -> found.get(key));
    }

    public CompletableFuture<Map<K, V>> peekAll(Collection<K> keys) {
        return window.run(keys, key -> 0, this::peekSome, AsyncMap::union);
    }

    private CompletableFuture<Map<K, V>> peekSome(List<K> keys) {
        long start = counters.start();
        return calls.submitAll(keys.stream().map(this::view).toList(), admission, results -> results)
                .thenCompose(results -> {
                    Map<K, V> found = new HashMap<>();
                    List<K> missing = new ArrayList<>();
                    for (int i = 0; i < keys.size(); i++) {
                        Bytes image = results.get(i).value();
                        if (image == null && map.hasStore()) {
                            missing.add(keys.get(i));
                            continue;
                        }
                        V held = calls.decode(
                                image == null
                                        ? null
                                        : WireEntry.read(new In(image)).value());
                        V value = interceptors.afterRead(held);
                        if (value != null) {
                            found.put(keys.get(i), value);
                        }
                    }
                    counters.gets().end(start, keys.size() - missing.size());
                    return getAll(missing).thenApply(loaded -> union(List.of(found, loaded)));
                });
    }

    public CompletableFuture<Boolean> containsKey(K key) {
        counters.other();
        return calls.submit(
                new Get(map.id(), calls.key(key), Get.Want.PRESENCE, false), admission, result -> result.isYes());
    }

    /** Milliseconds until the entry expires unless it is used, or {@link #NO_EXPIRY} or {@link #NO_ENTRY}. */
    public CompletableFuture<Long> timeLeft(K key) {
        counters.other();
        Get view = view(key);
        return calls.submit(view, admission, result -> {
            if (result.value() == null) {
                return NO_ENTRY;
            }
            long now = map.clock().now();
            long expiresAt = WireEntry.read(new In(result.value()))
                    .toEntry(view.key(), 0, now)
                    .expiresAt();
            return expiresAt == Entry.NEVER ? NO_EXPIRY : Math.max(0, expiresAt - now);
        });
    }

    public CompletableFuture<Integer> size() {
        counters.other();
        return loaded().thenCompose(nothing -> calls.forUser(
                calls.startEach(calls.allPartitions(), partition -> new Count(map.id())), () -> {}, results ->
                        (int) Math.min(Integer.MAX_VALUE, Count.entriesIn(calls.checked(results)))));
    }

    public Cursor<Map.Entry<K, V>> entries() {
        return cursor(
                true,
                entry -> Map.entry(
                        node.codec().<K>decodeKey(entry.getKey()), node.codec().<V>decodeValue(entry.getValue())));
    }

    public Cursor<K> keys() {
        return cursor(false, entry -> node.codec().<K>decodeKey(entry.getKey()));
    }

    private <T> Cursor<T> cursor(boolean values, Function<Map.Entry<Bytes, Bytes>, T> decoder) {
        PageIterator pages = new PageIterator(map, calls.allPartitions(), PAGE, PARTITIONS_AT_A_TIME, values, calls);
        return new Cursor<>() {
            @Override
            public boolean isFinished() {
                return pages.isFinished();
            }

            @Override
            public CompletableFuture<Iterable<T>> next() {
                return loaded().thenCompose(nothing -> pages.fetchAsync())
                        .thenApply(page -> () -> page.stream().map(decoder).iterator());
            }
        };
    }

    public CompletableFuture<@Nullable V> put(K key, V value, Lifetime lifetime) {
        return oldValueOf(writes.putForFuture(key, value, WriteOptions.PUT, lifetime));
    }

    public CompletableFuture<@Nullable V> putIfAbsent(K key, V value, Lifetime lifetime) {
        return oldValueOf(writes.putForFuture(key, value, WriteOptions.PUT.and(WriteOption.IF_ABSENT), lifetime));
    }

    public CompletableFuture<@Nullable V> replace(K key, V value) {
        return oldValueOf(
                writes.putForFuture(key, value, WriteOptions.PUT.and(WriteOption.IF_PRESENT), Lifetime.UNCHANGED));
    }

    /** Sets the entry, or with null removes it, if it has the expected value: the same bytes, or else an equal object. */
    public CompletableFuture<Boolean> compareAndSet(K key, V expected, @Nullable V value) {
        Bytes encoded = value == null ? null : calls.value(value);
        return compareAndSet(
                writes.write(
                        calls.key(key),
                        encoded,
                        WriteOptions.of(WriteOption.LOAD_OLD),
                        calls.value(expected),
                        Lifetime.UNCHANGED),
                expected);
    }

    private CompletableFuture<Boolean> compareAndSet(Write write, V expected) {
        return writes.submit(write, admission, result -> result).thenCompose(result -> {
            if (!WriteOutcome.UNCHANGED.is(result) || !Objects.deepEquals(expected, calls.decode(result.value()))) {
                return CompletableFuture.completedFuture(!WriteOutcome.UNCHANGED.is(result));
            }
            return compareAndSet(
                    new Write(
                            write.map(),
                            write.key(),
                            write.value(),
                            write.options(),
                            result.value(),
                            write.lifetime(),
                            write.holder()),
                    expected);
        });
    }

    public CompletableFuture<Void> set(K key, V value, Lifetime lifetime) {
        return writes.submit(writes.putForFuture(key, value, WriteOptions.NONE, lifetime), admission, result -> null);
    }

    /** As {@link #set}, and says whether memory had no such entry before. */
    public CompletableFuture<Boolean> setAndTellIfNew(K key, V value, Lifetime lifetime) {
        return endsWith(WriteOutcome.WAS_ABSENT, writes.putForFuture(key, value, WriteOptions.NONE, lifetime));
    }

    public CompletableFuture<Boolean> setIfAbsent(K key, V value, Lifetime lifetime) {
        return endsWith(
                WriteOutcome.WAS_ABSENT,
                writes.putForFuture(
                        key, value, WriteOptions.of(WriteOption.LOAD_OLD, WriteOption.IF_ABSENT), lifetime));
    }

    public CompletableFuture<Void> putAll(Map<? extends K, ? extends V> entries, Lifetime lifetime) {
        return writeAll(writes.putAll(entries, WriteOptions.of(WriteOption.LOAD_OLD), lifetime));
    }

    public CompletableFuture<Void> setAll(Map<? extends K, ? extends V> entries, Lifetime lifetime) {
        return writeAll(writes.putAll(entries, WriteOptions.NONE, lifetime));
    }

    /** The function runs on a worker, under the key's lock, so once in the whole cluster. */
    public CompletableFuture<@Nullable V> computeIfAbsent(
            K key, Lifetime lifetime, Function<? super K, ? extends @Nullable V> function) {
        Objects.requireNonNull(function, "function");
        AsyncComputation<V> computation = new AsyncComputation<>(
                map,
                writes,
                locks,
                calls.key(key),
                lifetime,
                old -> old != null ? Update.keep() : Update.to(function.apply(key)),
                calls,
                workers);
        // With a store, the lock's own read is the one load of a miss.
        if (map.hasStore()) {
            return computation.start(admission);
        }
        return get(key).<@Nullable V>thenCompose(present ->
                present != null ? CompletableFuture.completedFuture(present) : computation.start(admission));
    }

    /** Sets the value to the function's result, or with null removes it. It runs as in {@link #computeIfAbsent}. */
    public CompletableFuture<@Nullable V> compute(K key, Function<@Nullable V, ? extends @Nullable V> function) {
        return new AsyncComputation<V>(
                        map,
                        writes,
                        locks,
                        calls.key(key),
                        Lifetime.UNCHANGED,
                        old -> Update.to(function.apply(old)),
                        calls,
                        workers)
                .start(admission);
    }

    /** Gives the entries a new lifetime, from now, and says how many got it. */
    public CompletableFuture<Integer> expire(Collection<K> keys, Lifetime lifetime, boolean onlyIfImmortal) {
        counters.other();
        return window.run(
                keys.stream()
                        .map(key -> writes.expire(key, lifetime, onlyIfImmortal))
                        .toList(),
                Expire::size,
                some -> calls.submitAll(some, admission, results ->
                        (int) results.stream().filter(result -> result.isYes()).count()),
                counts -> counts.stream().mapToInt(Integer::intValue).sum());
    }

    public CompletableFuture<@Nullable V> remove(K key) {
        return oldValueOf(writes.remove(key, WriteOptions.PUT.and(WriteOption.IF_PRESENT)));
    }

    /** Removes the entry without loading it, and says whether memory had it. */
    public CompletableFuture<Boolean> delete(K key) {
        return endsWith(WriteOutcome.WAS_PRESENT, writes.remove(key, WriteOptions.NONE));
    }

    /** As {@link #delete}, and says how many of them memory had. */
    public CompletableFuture<Long> deleteAll(Collection<K> keys) {
        return window.run(
                keys.stream().map(key -> writes.remove(key, WriteOptions.NONE)).toList(),
                Write::size,
                some -> writes.submitAll(
                        some,
                        admission,
                        results -> results.stream()
                                .filter(WriteOutcome.WAS_PRESENT::is)
                                .count()),
                counts -> counts.stream().mapToLong(Long::longValue).sum());
    }

    /** Drops the entry from memory, and says whether there was one. Waits for the key's lock. */
    public CompletableFuture<Boolean> evict(K key) {
        return endsWith(WriteOutcome.WAS_PRESENT, writes.remove(key, WriteOptions.of(WriteOption.MEMORY_ONLY)));
    }

    public <R> CompletableFuture<@Nullable R> process(K key, EntryProcessor<K, V, R> processor) {
        counters.other();
        return calls.submit(writes.process(key, processor), admission, result -> calls.decode(result.value()));
    }

    public <R> CompletableFuture<Map<K, R>> processAll(Set<K> keys, EntryProcessor<K, V, R> processor) {
        counters.other();
        List<K> ordered = new ArrayList<>(keys);
        return calls.submitAll(
                writes.processAll(ordered, processor, null, Deadline.after(limits.callTimeout())),
                admission,
                results -> writes.processed(ordered, results));
    }

    /** Whether this thread holds the key's lock, so that the writes which it starts do not wait for it. */
    public boolean holdsLock(K key) {
        return locks.holder(calls.key(key)) != 0;
    }

    /** Adds a listener to the whole map, with values. */
    public Registration addListener(MapListener listener) {
        ListenerAdapter listening = events.listening(Objects.requireNonNull(listener, "listener"), null, true);
        Subscription subscription =
                events.subscription(listening, Recipient.Loss.TOLERATED, null, listening.interest(), false);
        return new Registration(subscription.id(), subscribe(subscription));
    }

    public boolean removeListener(UUID id) {
        return events.remove(Objects.requireNonNull(id, "id"));
    }

    /** Starts a stream of entry events, with values. It ends at {@link #removeListener} with its id. */
    public EventStream<K, V> stream(@Nullable K key, @Nullable Predicate<K, V> predicate, EventStream.Sink<K, V> sink) {
        Bytes encoded = key == null ? null : calls.key(key);
        EventStream<K, V> stream = new EventStream<>(
                map.name(),
                sink,
                listener -> events.listening(listener, predicate, true),
                (recipient, interest) ->
                        events.subscription(recipient, Recipient.Loss.OVERFLOW_MATTERS, encoded, interest, false));
        subscribe(stream.subscription()).whenComplete((id, failure) -> {
            if (failure != null) {
                sink.fail(Futures.cause(failure));
            }
        });
        return stream;
    }

    /** For the rare calls of many steps, such as a clear: a worker makes the blocking call. */
    public <T extends @Nullable Object> CompletableFuture<T> onWorker(Supplier<T> call) {
        return CompletableFuture.supplyAsync(call, workers);
    }

    private CompletableFuture<UUID> subscribe(Subscription subscription) {
        return calls.forUser(events.subscribe(subscription), () -> {}, id -> id);
    }

    private CompletableFuture<Boolean> loaded() {
        return calls.forUser(store.loaded(), () -> {}, nothing -> true);
    }

    private CompletableFuture<Void> writeAll(List<Write> commands) {
        return window.run(
                        commands, Write::size, some -> writes.submitAll(some, admission, results -> true), all -> true)
                .thenAccept(done -> {});
    }

    private Get view(K key) {
        return new Get(map.id(), calls.key(key), Get.Want.VIEW, false);
    }

    private CompletableFuture<Boolean> endsWith(WriteOutcome outcome, Write write) {
        return writes.submit(write, admission, outcome::is);
    }

    private CompletableFuture<@Nullable V> oldValueOf(Write write) {
        return writes.submit(write, admission, result -> calls.decode(result.value()));
    }

    private static <K, V> Map<K, V> union(List<Map<K, V>> parts) {
        Map<K, V> all = new HashMap<>();
        parts.forEach(all::putAll);
        return Collections.unmodifiableMap(all);
    }
}
