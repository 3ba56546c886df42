package io.mapgrid.internal.map;

import io.mapgrid.EntryProcessor;
import io.mapgrid.internal.map.MapCommand.Write;
import io.mapgrid.internal.partition.Calls.Admission;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A map's calls that wait for nothing. Their futures complete on a worker, or at once. {@code GridMap}'s asynchronous
 * methods wait for room when too many calls are in flight; {@link MapFront#nonBlocking()} refuses instead.
 */
public final class AsyncMap<K, V> {

    private final MapContext map;
    private final MapCalls calls;
    private final Reading<K, V> reading;
    private final Writing writing;
    private final Admission admission;

    AsyncMap(MapContext map, Reading<K, V> reading, Writing writing, Admission admission) {
        this.map = map;
        this.calls = map.calls();
        this.reading = reading;
        this.writing = writing;
        this.admission = admission;
    }

    public CompletableFuture<@Nullable V> get(K key) {
        return reading.getAsync(key, admission);
    }

    public CompletableFuture<Map<K, V>> getAll(Collection<K> keys) {
        return reading.getAllAsync(keys, admission);
    }

    public CompletableFuture<@Nullable V> put(K key, V value, Lifetime lifetime) {
        return oldValueOf(writing.put(key, value, Writing.PUT, lifetime));
    }

    public CompletableFuture<@Nullable V> putIfAbsent(K key, V value, Lifetime lifetime) {
        return oldValueOf(writing.put(key, value, Writing.PUT | Write.IF_ABSENT, lifetime));
    }

    public CompletableFuture<Void> set(K key, V value, Lifetime lifetime) {
        return writing.submit(writing.put(key, value, 0, lifetime), admission, result -> null);
    }

    /** Leaves the store alone. */
    public CompletableFuture<Void> setTransient(K key, V value, Lifetime lifetime) {
        return writing.submit(writing.put(key, value, Write.MEMORY_ONLY, lifetime), admission, result -> null);
    }

    public CompletableFuture<Void> putAll(Map<? extends K, ? extends V> entries, Lifetime lifetime) {
        return writing.submitAll(writing.putAll(entries, Write.LOAD_OLD, lifetime), admission);
    }

    public CompletableFuture<Void> setAll(Map<? extends K, ? extends V> entries, Lifetime lifetime) {
        return writing.submitAll(writing.putAll(entries, 0, lifetime), admission);
    }

    public CompletableFuture<@Nullable V> remove(K key) {
        return oldValueOf(writing.remove(key, Writing.PUT | Write.IF_PRESENT));
    }

    /** Drops the entry from memory, and says whether there was one. Waits for the key's lock. */
    public CompletableFuture<Boolean> evict(K key) {
        return writing.submit(
                writing.remove(key, Write.MEMORY_ONLY), admission, result -> result.number() == Write.WAS_PRESENT);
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

    private CompletableFuture<@Nullable V> oldValueOf(Write write) {
        return writing.submit(write, admission, result -> calls.decode(result.value()));
    }
}
