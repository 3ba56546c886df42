package io.mapgrid.internal.map;

import io.mapgrid.EntryProcessor;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.events.EventStream;
import io.mapgrid.internal.events.Listening;
import io.mapgrid.internal.events.Recipient;
import io.mapgrid.internal.events.Subscription;
import io.mapgrid.internal.map.MapCommand.Count;
import io.mapgrid.internal.map.MapCommand.Expire;
import io.mapgrid.internal.map.MapCommand.Get;
import io.mapgrid.internal.map.MapCommand.Write;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.storage.Entry;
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
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A map's calls that wait for nothing. Their futures complete on a worker, or at once. {@code GridMap}'s asynchronous
 * methods wait for room when too many calls are in flight; {@link MapFront#nonBlocking()} refuses instead.
 */
public final class AsyncMap<K, V> {

    /** A walk over the entries. It holds nothing on other members, so it may be abandoned. */
    public interface Cursor<K, V> {

        boolean isFinished();

        /** The next entries, perhaps none, each decoded as it is reached. One call at a time. */
        CompletableFuture<Iterable<Map.Entry<K, V>>> next();
    }

    /** A listener, which can be removed by its id even before every member knows of it. */
    public record Registration(UUID id, CompletableFuture<UUID> known) {}

    public static final long NO_EXPIRY = -1;
    public static final long NO_ENTRY = -2;

    private static final int PAGE = 128;
    private static final int PARTITIONS_AT_A_TIME = 8;

    private final MapContext map;
    private final MapCalls calls;
    private final Reading<K, V> reading;
    private final Writing writing;
    private final Locking locking;
    private final Admission admission;
    private final Instalments instalments;

    AsyncMap(MapContext map, Reading<K, V> reading, Writing writing, Locking locking, Admission admission) {
        this.map = map;
        this.calls = map.calls();
        this.reading = reading;
        this.writing = writing;
        this.locking = locking;
        this.admission = admission;
        this.instalments = new Instalments(
                admission == Admission.REFUSE ? map.member().config().limits().callsInFlight() : Instalments.NO_LIMIT);
    }

    public CompletableFuture<@Nullable V> get(K key) {
        return reading.getAsync(key, admission);
    }

    public CompletableFuture<Map<K, V>> getAll(Collection<K> keys) {
        return instalments.run(keys, key -> 0, some -> reading.getAllAsync(some, admission), AsyncMap::union);
    }

    /** As {@link #get}, but an entry that is in memory does not count as used. */
    public CompletableFuture<@Nullable V> peek(K key) {
        return peekAll(List.of(key)).<@Nullable V>thenApply(found -> found.get(key));
    }

    public CompletableFuture<Map<K, V>> peekAll(Collection<K> keys) {
        return instalments.run(keys, key -> 0, this::peekSome, AsyncMap::union);
    }

    private CompletableFuture<Map<K, V>> peekSome(List<K> keys) {
        long start = map.counters().start();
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
                                image == null ? null : Image.read(new In(image)).value());
                        V value = map.interceptors().afterRead(held);
                        if (value != null) {
                            found.put(keys.get(i), value);
                        }
                    }
                    map.counters().gets.end(start, keys.size() - missing.size());
                    return getAll(missing).thenApply(loaded -> union(List.of(found, loaded)));
                });
    }

    public CompletableFuture<Boolean> containsKey(K key) {
        map.counters().other();
        return calls.submit(
                new Get(map.id(), calls.key(key), Get.Want.PRESENCE, false), admission, result -> result.number() == 1);
    }

    /** Milliseconds until the entry expires unless it is used, or {@link #NO_EXPIRY} or {@link #NO_ENTRY}. */
    public CompletableFuture<Long> timeLeft(K key) {
        map.counters().other();
        Get view = view(key);
        return calls.submit(view, admission, result -> {
            if (result.value() == null) {
                return NO_ENTRY;
            }
            long now = map.clock().now();
            long expiresAt = Image.read(new In(result.value()))
                    .toEntry(view.key(), 0, now)
                    .expiresAt();
            return expiresAt == Entry.NEVER ? NO_EXPIRY : Math.max(0, expiresAt - now);
        });
    }

    public CompletableFuture<Integer> size() {
        return loaded().thenCompose(nothing -> calls.forUser(
                calls.startEach(calls.allPartitions(), partition -> new Count(map.id())),
                () -> {},
                results -> (int) Math.min(
                        Integer.MAX_VALUE,
                        calls.checked(results).stream()
                                .mapToLong(Result::number)
                                .sum())));
    }

    public Cursor<K, V> cursor() {
        Pages pages = new Pages(map, calls.allPartitions(), PAGE, PARTITIONS_AT_A_TIME, true);
        return new Cursor<>() {
            @Override
            public boolean isFinished() {
                return pages.isFinished();
            }

            @Override
            public CompletableFuture<Iterable<Map.Entry<K, V>>> next() {
                return loaded().thenCompose(nothing -> pages.fetchAsync()).thenApply(page -> decoding(page));
            }
        };
    }

    private Iterable<Map.Entry<K, V>> decoding(List<Map.Entry<Bytes, Bytes>> page) {
        return () -> page.stream()
                .map(entry -> Map.entry(
                        map.codec().<K>decodeKey(entry.getKey()), map.codec().<V>decodeValue(entry.getValue())))
                .iterator();
    }

    public CompletableFuture<@Nullable V> put(K key, V value, Lifetime lifetime) {
        return oldValueOf(writing.put(key, value, Writing.PUT, lifetime));
    }

    public CompletableFuture<@Nullable V> putIfAbsent(K key, V value, Lifetime lifetime) {
        return oldValueOf(writing.put(key, value, Writing.PUT | Write.IF_ABSENT, lifetime));
    }

    public CompletableFuture<@Nullable V> replace(K key, V value) {
        return oldValueOf(writing.put(key, value, Writing.PUT | Write.IF_PRESENT, Lifetime.UNCHANGED));
    }

    /** Sets the entry, or with null removes it, if it has the expected value: the same bytes, or else an equal object. */
    public CompletableFuture<Boolean> compareAndSet(K key, V expected, @Nullable V value) {
        Bytes encoded = value == null ? null : calls.value(value);
        return compareAndSet(
                writing.write(calls.key(key), encoded, Write.LOAD_OLD, calls.value(expected), Lifetime.UNCHANGED),
                expected);
    }

    private CompletableFuture<Boolean> compareAndSet(Write write, V expected) {
        return writing.submit(write, admission, result -> result).thenCompose(result -> {
            if (result.number() != Write.UNCHANGED || !Objects.deepEquals(expected, calls.decode(result.value()))) {
                return CompletableFuture.completedFuture(result.number() != Write.UNCHANGED);
            }
            return compareAndSet(
                    new Write(
                            write.map(),
                            write.key(),
                            write.value(),
                            write.flags(),
                            result.value(),
                            write.lifetime(),
                            write.holder()),
                    expected);
        });
    }

    public CompletableFuture<Void> set(K key, V value, Lifetime lifetime) {
        return writing.submit(writing.put(key, value, 0, lifetime), admission, result -> null);
    }

    /** As {@link #set}, and says whether memory had no such entry before. */
    public CompletableFuture<Boolean> setAndTellIfNew(K key, V value, Lifetime lifetime) {
        return endsWith(Write.WAS_ABSENT, writing.put(key, value, 0, lifetime));
    }

    public CompletableFuture<Boolean> setIfAbsent(K key, V value, Lifetime lifetime) {
        return endsWith(Write.WAS_ABSENT, writing.put(key, value, Write.LOAD_OLD | Write.IF_ABSENT, lifetime));
    }

    public CompletableFuture<Void> putAll(Map<? extends K, ? extends V> entries, Lifetime lifetime) {
        return writeAll(writing.putAll(entries, Write.LOAD_OLD, lifetime));
    }

    public CompletableFuture<Void> setAll(Map<? extends K, ? extends V> entries, Lifetime lifetime) {
        return writeAll(writing.putAll(entries, 0, lifetime));
    }

    /** The function runs on a worker, under the key's lock, so once in the whole cluster. */
    public CompletableFuture<@Nullable V> computeIfAbsent(
            K key, Lifetime lifetime, Function<? super K, ? extends @Nullable V> function) {
        Objects.requireNonNull(function, "function");
        Computation<V> computation =
                new Computation<>(map, writing, locking, calls.key(key), lifetime, () -> function.apply(key));
        // With a store, the lock's own read is the one load of a miss.
        if (map.hasStore()) {
            return computation.start(admission);
        }
        return get(key).<@Nullable V>thenCompose(present ->
                present != null ? CompletableFuture.completedFuture(present) : computation.start(admission));
    }

    /** Gives the entries a new lifetime, from now, and says how many got it. */
    public CompletableFuture<Integer> expire(Collection<K> keys, Lifetime lifetime, boolean onlyIfImmortal) {
        map.counters().other();
        return instalments.run(
                keys.stream()
                        .map(key -> writing.expire(key, lifetime, onlyIfImmortal))
                        .toList(),
                Expire::size,
                some -> calls.submitAll(some, admission, results -> (int)
                        results.stream().filter(result -> result.number() == 1).count()),
                counts -> counts.stream().mapToInt(Integer::intValue).sum());
    }

    public CompletableFuture<@Nullable V> remove(K key) {
        return oldValueOf(writing.remove(key, Writing.PUT | Write.IF_PRESENT));
    }

    /** Removes the entry without loading it, and says whether memory had it. */
    public CompletableFuture<Boolean> delete(K key) {
        return endsWith(Write.WAS_PRESENT, writing.remove(key, 0));
    }

    /** Drops the entry from memory, and says whether there was one. Waits for the key's lock. */
    public CompletableFuture<Boolean> evict(K key) {
        return endsWith(Write.WAS_PRESENT, writing.remove(key, Write.MEMORY_ONLY));
    }

    public <R> CompletableFuture<@Nullable R> process(K key, EntryProcessor<K, V, R> processor) {
        map.counters().other();
        return calls.submit(writing.process(key, processor), admission, result -> calls.decode(result.value()));
    }

    public <R> CompletableFuture<Map<K, R>> processAll(Set<K> keys, EntryProcessor<K, V, R> processor) {
        map.counters().other();
        List<K> ordered = new ArrayList<>(keys);
        return calls.submitAll(
                writing.processAll(ordered, processor, null),
                admission,
                results -> writing.processed(ordered, results));
    }

    /** Whether this thread holds the key's lock, so that the writes which it starts do not wait for it. */
    public boolean holdsLock(K key) {
        return locking.holder(calls.key(key)) != 0;
    }

    /** Adds a listener to the whole map, with values. */
    public Registration addListener(MapListener listener) {
        Listening listening = map.events().listening(Objects.requireNonNull(listener, "listener"), null, true);
        Subscription subscription =
                map.events().subscription(listening, Recipient.Loss.TOLERATED, null, listening.interest(), false);
        return new Registration(subscription.id(), subscribe(subscription));
    }

    public boolean removeListener(UUID id) {
        return map.events().remove(Objects.requireNonNull(id, "id"));
    }

    /** Starts a stream of entry events, with values. It ends at {@link #removeListener} with its id. */
    public EventStream<K, V> stream(@Nullable K key, @Nullable Predicate<K, V> predicate, EventStream.Sink<K, V> sink) {
        Bytes encoded = key == null ? null : calls.key(key);
        EventStream<K, V> stream = new EventStream<>(
                map.name(),
                sink,
                listener -> map.events().listening(listener, predicate, true),
                (recipient, interest) -> map.events()
                        .subscription(recipient, Recipient.Loss.OVERFLOW_MATTERS, encoded, interest, false));
        subscribe(stream.subscription()).whenComplete((id, failure) -> {
            if (failure != null) {
                sink.fail(Futures.cause(failure));
            }
        });
        return stream;
    }

    /** For the rare calls of many steps, such as a clear: a worker makes the blocking call. */
    public <T extends @Nullable Object> CompletableFuture<T> onWorker(Supplier<T> call) {
        return CompletableFuture.supplyAsync(call, map.node().workers());
    }

    private CompletableFuture<UUID> subscribe(Subscription subscription) {
        return calls.forUser(map.events().subscribe(subscription), () -> {}, id -> id);
    }

    private CompletableFuture<Boolean> loaded() {
        return calls.forUser(map.firstLoad().loaded(), () -> {}, nothing -> true);
    }

    private CompletableFuture<Void> writeAll(List<Write> writes) {
        return instalments
                .run(
                        writes,
                        Write::size,
                        some -> writing.submitAll(some, admission).thenApply(nothing -> true),
                        all -> true)
                .thenAccept(done -> {});
    }

    private Get view(K key) {
        return new Get(map.id(), calls.key(key), Get.Want.VIEW, false);
    }

    private CompletableFuture<Boolean> endsWith(long outcome, Write write) {
        return writing.submit(write, admission, result -> result.number() == outcome);
    }

    private CompletableFuture<@Nullable V> oldValueOf(Write write) {
        return writing.submit(write, admission, result -> calls.decode(result.value()));
    }

    private static <K, V> Map<K, V> union(List<Map<K, V>> parts) {
        Map<K, V> all = new HashMap<>();
        parts.forEach(all::putAll);
        return Collections.unmodifiableMap(all);
    }
}
