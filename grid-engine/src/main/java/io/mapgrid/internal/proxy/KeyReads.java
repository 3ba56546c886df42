package io.mapgrid.internal.proxy;

import io.mapgrid.EntryView;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.interceptor.MapInterceptors;
import io.mapgrid.internal.nearcache.NearCacheReads;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.shard.WireEntryView;
import io.mapgrid.internal.stats.MapCounters;
import io.mapgrid.spi.CacheMap.Hit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Reads by key, on the caller's side: from this member's own copy where that is allowed, and else from the owner. */
final class KeyReads<K, V> {

    private final ShardedMap map;
    private final MapCalls calls;
    private final MapCounters counters;
    private final MapInterceptors interceptors;
    private final Node node;
    private final boolean fromBackup;
    private final @Nullable NearCacheReads<K, V> near;

    KeyReads(
            ShardedMap map,
            @Nullable NearCacheReads<K, V> near,
            MapCalls calls,
            MapCounters counters,
            MapInterceptors interceptors,
            Node node) {
        this.calls = calls;
        this.counters = counters;
        this.interceptors = interceptors;
        this.node = node;
        this.map = map;
        this.near = near;
        this.fromBackup = map.config().readBackupData();
    }

    @Nullable
    V get(Object key) {
        return near != null ? near.get(key) : fetch(key);
    }

    private @Nullable V fetch(Object key) {
        long start = counters.start();
        Bytes encoded = calls.key(key);
        Bytes value = map.readLocally(encoded, node.self(), fromBackup, start);
        if (value == null) {
            value = calls.call(new Get(map.id(), encoded, Get.Want.VALUE, false))
                    .value();
        }
        V read = read(value);
        counters.gets().end(start);
        return read;
    }

    CompletableFuture<@Nullable V> getAsync(Object key, Admission admission) {
        if (near != null) {
            return near.getAsync(key, admission);
        }
        long start = counters.start();
        Bytes encoded = calls.key(key);
        Bytes owned = map.readLocally(encoded, node.self(), false, start);
        if (owned != null) {
            counters.gets().end(start);
            return readNow(owned);
        }
        return calls.submit(new Get(map.id(), encoded, Get.Want.VALUE, false), admission, result -> {
            counters.gets().end(start);
            return read(result.value());
        });
    }

    /** As {@link #get}. Neither a near cache nor this member's own copy gives out an entry that is due for a refresh. */
    @Nullable
    Hit<V> lookUp(Object key) {
        if (!isRefreshedByCallers()) {
            return hit(get(key), false);
        }
        if (near != null) {
            return nearHit(near, key, near.get(key));
        }
        long start = counters.start();
        Bytes encoded = calls.key(key);
        Bytes value = map.readLocally(encoded, node.self(), fromBackup, start);
        Hit<V> hit = value != null
                ? hit(read(value), false)
                : hitIn(calls.call(new Get(map.id(), encoded, Get.Want.IMAGE, false)));
        counters.gets().end(start);
        return hit;
    }

    CompletableFuture<@Nullable Hit<V>> lookUpAsync(Object key, Admission admission) {
        if (!isRefreshedByCallers()) {
            return getAsync(key, admission).<@Nullable Hit<V>>thenApply(value -> hit(value, false));
        }
        NearCacheReads<K, V> copies = near;
        if (copies != null) {
            return copies.getAsync(key, admission).<@Nullable Hit<V>>thenApply(value -> nearHit(copies, key, value));
        }
        long start = counters.start();
        return calls.<@Nullable Hit<V>>submit(
                new Get(map.id(), calls.key(key), Get.Want.IMAGE, false), admission, result -> {
                    counters.gets().end(start);
                    return hitIn(result);
                });
    }

    private boolean isRefreshedByCallers() {
        return map.refreshAfter() != 0 && !map.hasStore();
    }

    private @Nullable Hit<V> nearHit(NearCacheReads<K, V> copies, Object key, @Nullable V value) {
        return hit(value, value != null && !copies.holds(key));
    }

    private @Nullable Hit<V> hitIn(Result image) {
        if (image.value() == null) {
            return hit(read(null), false);
        }
        WireEntry entry = WireEntry.read(new In(image.value()));
        long refreshAfter = map.refreshAfter();
        return hit(read(entry.value()), refreshAfter != 0 && entry.updatedAgo() >= refreshAfter);
    }

    private @Nullable Hit<V> hit(@Nullable V value, boolean mayNeedRefresh) {
        return value == null ? null : new Hit<>(value, mayNeedRefresh);
    }

    Map<K, V> getAll(Collection<K> keys) {
        if (near != null) {
            return near.getAll(keys);
        }
        List<K> ordered = new ArrayList<>(keys);
        long start = counters.start();
        return found(ordered, calls.callAll(gets(ordered)), start);
    }

    CompletableFuture<Map<K, V>> getAllAsync(Collection<K> keys, Admission admission) {
        if (near != null) {
            return near.getAllAsync(keys, admission);
        }
        List<K> ordered = new ArrayList<>(keys);
        long start = counters.start();
        return calls.submitAll(gets(ordered), admission, results -> found(ordered, results, start));
    }

    boolean containsKey(Object key) {
        counters.other();
        return calls.call(new Get(map.id(), calls.key(key), Get.Want.PRESENCE, false))
                .isYes();
    }

    @Nullable
    EntryView<K, V> view(K key) {
        counters.other();
        Bytes encoded = calls.key(key);
        long askedAt = map.clock().wallTime();
        Bytes view =
                calls.call(new Get(map.id(), encoded, Get.Want.VIEW, false)).value();
        return view == null ? null : WireEntryView.read(encoded, view, askedAt, node.codec(), map.clock());
    }

    private List<Get> gets(List<K> keys) {
        List<Get> gets = new ArrayList<>(keys.size());
        keys.forEach(key -> gets.add(new Get(map.id(), calls.key(key), Get.Want.VALUE, true)));
        return gets;
    }

    private Map<K, V> found(List<K> keys, List<Result> results, long start) {
        Map<K, V> found = new HashMap<>(keys.size() * 4 / 3 + 1);
        for (int i = 0; i < keys.size(); i++) {
            V value = read(results.get(i).value());
            if (value != null) {
                found.put(keys.get(i), value);
            }
        }
        counters.gets().end(start, keys.size());
        return Collections.unmodifiableMap(found);
    }

    private @Nullable V read(@Nullable Bytes value) {
        return interceptors.afterRead(calls.<V>decode(value));
    }

    private CompletableFuture<@Nullable V> readNow(Bytes value) {
        try {
            return CompletableFuture.<@Nullable V>completedFuture(read(value));
        } catch (RuntimeException | Error e) {
            return CompletableFuture.<@Nullable V>failedFuture(e);
        }
    }
}
