package io.mapgrid.internal.map;

import io.mapgrid.EntryView;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.map.MapCommand.Get;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Reads by key, on the caller's side: from this member's own copy where that is allowed, and else from the owner. */
final class Reading<K, V> {

    private final MapContext map;
    private final MapCalls calls;
    private final @Nullable NearReading<K, V> near;

    Reading(MapContext map) {
        this.map = map;
        this.calls = map.calls();
        this.near = map.nearCache().reading();
    }

    @Nullable
    V get(Object key) {
        return near != null ? near.get(key) : fetch(key);
    }

    private @Nullable V fetch(Object key) {
        long start = map.counters().start();
        Bytes encoded = calls.key(key);
        Bytes value = local(encoded);
        if (value == null) {
            value = calls.call(new Get(map.id(), encoded, Get.Want.VALUE, false))
                    .value();
        }
        V read = read(value);
        map.counters().gets.end(start);
        return read;
    }

    CompletableFuture<@Nullable V> getAsync(Object key, Admission admission) {
        if (near != null) {
            return near.getAsync(key, admission);
        }
        long start = map.counters().start();
        return calls.submit(new Get(map.id(), calls.key(key), Get.Want.VALUE, false), admission, result -> {
            map.counters().gets.end(start);
            return read(result.value());
        });
    }

    Map<K, V> getAll(Collection<K> keys) {
        if (near != null) {
            return near.getAll(keys);
        }
        List<K> ordered = new ArrayList<>(keys);
        long start = map.counters().start();
        return found(ordered, calls.callAll(gets(ordered)), start);
    }

    CompletableFuture<Map<K, V>> getAllAsync(Collection<K> keys, Admission admission) {
        if (near != null) {
            return near.getAllAsync(keys, admission);
        }
        List<K> ordered = new ArrayList<>(keys);
        long start = map.counters().start();
        return calls.submitAll(gets(ordered), admission, results -> found(ordered, results, start));
    }

    boolean containsKey(Object key) {
        map.counters().other();
        return calls.call(new Get(map.id(), calls.key(key), Get.Want.PRESENCE, false))
                        .number()
                == 1;
    }

    @Nullable
    EntryView<K, V> view(K key) {
        map.counters().other();
        Bytes encoded = calls.key(key);
        Bytes image =
                calls.call(new Get(map.id(), encoded, Get.Want.VIEW, false)).value();
        if (image == null) {
            return null;
        }
        Image read = Image.read(new In(image));
        return map.viewOf(read.toEntry(encoded, read.version(), map.clock().now()));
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
        map.counters().gets.end(start, keys.size());
        return Collections.unmodifiableMap(found);
    }

    private @Nullable V read(@Nullable Bytes value) {
        return map.interceptors().afterRead(calls.<V>decode(value));
    }

    /** A hit that needs no call: on the owner, of a committed value, or on a backup if the map allows that. */
    private @Nullable Bytes local(Bytes key) {
        Partition partition = map.partitionOf(key);
        boolean owned = map.node().isSelf(partition.route().owner());
        if (map.readQuorum() > 1 || !(owned || map.config().readBackupData())) {
            return null;
        }
        long now = map.clock().now();
        synchronized (partition) {
            Shard shard = map.shardIn(partition);
            if (shard == null
                    || (owned ? partition.ownership() == null || !shard.isPlainToRead() : shard.owner != null)) {
                return null;
            }
            Entry entry = shard.entries.read(key, now);
            if (entry == null || now >= entry.expiresAt()) {
                return null;
            }
            map.counters().read(true, now);
            return entry.value();
        }
    }
}
