package io.mapgrid.internal.nearcache;

import io.mapgrid.internal.call.CallTimer;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.nearcache.NearCache.Ticket;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Reads by key through a near cache. A miss goes to the owner, never to a backup, since only the owner invalidates. */
public final class NearCacheReads<K, V> {

    private final ShardedMap map;
    private final MapCalls calls;
    private final CallTimer timer;
    private final UnaryOperator<@Nullable V> afterRead;
    private final NearCache cache;
    private final Get.Want want;

    NearCacheReads(
            ShardedMap map,
            NearCache cache,
            Get.Want want,
            MapCalls calls,
            CallTimer timer,
            UnaryOperator<@Nullable V> afterRead) {
        this.map = map;
        this.calls = calls;
        this.timer = timer;
        this.afterRead = afterRead;
        this.cache = cache;
        this.want = want;
    }

    @Nullable
    public V get(Object key) {
        Object hit = cache.getByObject(key);
        return hit != null ? seen(hit) : getEncoded(key);
    }

    /** Whether the key has a copy, which shows that its entry is not due for a refresh. */
    public boolean holds(Object key) {
        return cache.holds(key, () -> calls.key(key));
    }

    private @Nullable V getEncoded(Object key) {
        Bytes encoded = calls.key(key);
        Object hit = cache.get(encoded);
        if (hit != null) {
            return seen(hit);
        }
        long start = timer.start();
        Ticket ticket = cache.miss(key, encoded);
        try {
            return fetched(ticket, calls.call(new Get(map.id(), encoded, want, false)));
        } catch (RuntimeException | Error e) {
            cache.complete(ticket, null);
            throw e;
        } finally {
            timer.end(start);
        }
    }

    public CompletableFuture<@Nullable V> getAsync(Object key, Admission admission) {
        Bytes encoded = calls.key(key);
        try {
            Object hit = cache.get(encoded);
            if (hit != null) {
                return CompletableFuture.completedFuture(seen(hit));
            }
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
        long start = timer.start();
        Ticket ticket = cache.miss(key, encoded);
        return releasing(
                List.of(ticket),
                () -> calls.submit(new Get(map.id(), encoded, want, false), admission, result -> {
                    timer.end(start);
                    return fetched(ticket, result);
                }));
    }

    public Map<K, V> getAll(Collection<K> keys) {
        Batch batch = new Batch(keys);
        try {
            return batch.finish(calls.callAll(batch.gets));
        } catch (RuntimeException | Error e) {
            release(batch.tickets);
            throw e;
        }
    }

    public CompletableFuture<Map<K, V>> getAllAsync(Collection<K> keys, Admission admission) {
        Batch batch = new Batch(keys);
        return releasing(batch.tickets, () -> calls.submitAll(batch.gets, admission, batch::finish));
    }

    /** Gives the tickets back however the call ends. Those that were used are void by then. */
    private <T extends @Nullable Object> CompletableFuture<T> releasing(
            List<Ticket> tickets, Supplier<CompletableFuture<T>> call) {
        try {
            CompletableFuture<T> future = call.get();
            future.whenComplete((result, failure) -> release(tickets));
            return future;
        } catch (RuntimeException | Error e) {
            release(tickets);
            throw e;
        }
    }

    private void release(List<Ticket> tickets) {
        tickets.forEach(ticket -> cache.complete(ticket, null));
    }

    private @Nullable V fetched(Ticket ticket, Result result) {
        boolean copyable = MapNearCache.isCopyable(result);
        Bytes value = cache.complete(ticket, copyable ? result.value() : null, map.refreshAfter());
        return seen(calls.decode(copyable ? value : result.value()));
    }

    @SuppressWarnings("unchecked") // The map's types are the user's word.
    private @Nullable V seen(@Nullable Object value) {
        return afterRead.apply((V) value);
    }

    /** The keys of one bulk read: those that the cache had, and the reads for the rest. */
    private final class Batch {
        private final long start = timer.start();
        private final Map<K, Object> hits = new HashMap<>();
        private final List<K> missed = new ArrayList<>();
        private final List<Get> gets = new ArrayList<>();
        private final List<Ticket> tickets = new ArrayList<>();

        Batch(Collection<K> keys) {
            for (K key : keys) {
                Bytes encoded = calls.key(key);
                Object hit = cache.get(encoded);
                if (hit != null) {
                    hits.put(key, hit);
                } else {
                    missed.add(key);
                    gets.add(new Get(map.id(), encoded, want, true));
                }
            }
            // Only now, so that a bad key leaves no ticket behind.
            for (int i = 0; i < missed.size(); i++) {
                tickets.add(cache.miss(missed.get(i), gets.get(i).key()));
            }
        }

        Map<K, V> finish(List<Result> results) {
            Map<K, V> found = new HashMap<>();
            hits.forEach((key, hit) -> add(found, key, seen(hit)));
            for (int i = 0; i < missed.size(); i++) {
                add(found, missed.get(i), fetched(tickets.get(i), results.get(i)));
            }
            timer.end(start, missed.size());
            return Collections.unmodifiableMap(found);
        }

        private void add(Map<K, V> found, K key, @Nullable V value) {
            if (value != null) {
                found.put(key, value);
            }
        }
    }
}
