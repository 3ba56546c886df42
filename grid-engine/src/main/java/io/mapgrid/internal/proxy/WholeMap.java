package io.mapgrid.internal.proxy;

import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.events.MapEvents;
import io.mapgrid.internal.nearcache.MapNearCache;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand.*;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WriteOutcome;
import io.mapgrid.internal.stats.MapCounters;
import io.mapgrid.internal.store.StoredMap;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The calls that concern every entry, on the caller's side. Each waits for the first load; those that empty the map do not start it. */
final class WholeMap<K, V> {

    private static final int PAGE = 512;
    private static final int WIDE = 64;
    private static final int ITERATOR_WIDTH = 8;
    private static final int CLEAR_BATCH = 1000;

    private final ShardedMap map;
    private final MapCalls calls;
    private final MapCounters counters;
    private final StoredMap store;
    private final MapEvents events;
    private final MapNearCache nearCache;
    private final Node node;
    private final LimitsConfig limits;

    WholeMap(
            ShardedMap map,
            MapCalls calls,
            MapCounters counters,
            StoredMap store,
            MapEvents events,
            MapNearCache nearCache,
            Node node,
            LimitsConfig limits) {
        this.calls = calls;
        this.counters = counters;
        this.store = store;
        this.events = events;
        this.nearCache = nearCache;
        this.node = node;
        this.limits = limits;

        this.map = map;
    }

    long size() {
        counters.other();
        return Count.entriesIn(calls.callEach(loadedPartitions(), partition -> new Count(map.id())));
    }

    boolean containsValue(Object value) {
        Bytes encoded = calls.value(value);
        counters.other();
        for (PageIterator pages = pages(loadedPartitions(), true); pages.hasNext(); ) {
            Bytes held = pages.next().getValue();
            if (CompressedValues.same(held, encoded) || Objects.deepEquals(value, calls.decode(held))) {
                return true;
            }
        }
        return false;
    }

    Set<K> keySet() {
        return Collections.unmodifiableSet(collect(loadedPartitions(), false, new HashSet<>(), this::keyOf));
    }

    Set<K> localKeySet() {
        return Collections.unmodifiableSet(collect(ownedPartitions(), false, new HashSet<>(), this::keyOf));
    }

    Collection<V> localValues() {
        return Collections.unmodifiableCollection(collect(ownedPartitions(), true, new ArrayList<>(), this::valueOf));
    }

    Collection<V> values() {
        return Collections.unmodifiableCollection(collect(loadedPartitions(), true, new ArrayList<>(), this::valueOf));
    }

    Set<Map.Entry<K, V>> entrySet() {
        return Collections.unmodifiableSet(collect(loadedPartitions(), true, new HashSet<>(), this::entryOf));
    }

    Iterator<Map.Entry<K, V>> iterator(int fetchSize, Consumer<K> remover) {
        if (fetchSize <= 0) {
            throw new IllegalArgumentException("fetchSize must be positive, but is " + fetchSize);
        }
        PageIterator pages = new PageIterator(map, loadedPartitions(), fetchSize, ITERATOR_WIDTH, true, calls);
        counters.other();
        return new Iterator<>() {
            private @Nullable Bytes last;

            @Override
            public boolean hasNext() {
                return pages.hasNext();
            }

            @Override
            public Map.Entry<K, V> next() {
                Map.Entry<Bytes, Bytes> entry = pages.next();
                last = entry.getKey();
                return entryOf(entry);
            }

            @Override
            public void remove() {
                if (last == null) {
                    throw new IllegalStateException("Each remove() needs a next() before it");
                }
                remover.accept(node.codec().decodeKey(last));
                last = null;
            }
        };
    }

    /** Passes on every key, a batch at a time. */
    void forEachKeyBatch(Consumer<List<Bytes>> action) {
        forEachKeyBatch(loadedPartitions(), action);
    }

    private void forEachKeyBatch(int[] partitions, Consumer<List<Bytes>> action) {
        List<Bytes> batch = new ArrayList<>();
        for (PageIterator pages = pages(partitions, false); pages.hasNext(); ) {
            batch.add(pages.next().getKey());
            if (batch.size() == CLEAR_BATCH || !pages.hasNext()) {
                action.accept(List.copyOf(batch));
                batch.clear();
            }
        }
    }

    void clear() {
        UserCode.refuse(map, "clear");
        if (!store.isLoadToCome()) {
            calls.prepare(true);
        }

        boolean loaded = awaitStartedLoad();
        if (!store.takesWrites()) {
            wiped(EntryEventType.CLEAR_ALL, () -> dropFromMemory(new Clear(map.id(), false, false)));
            return;
        }
        wiped(EntryEventType.CLEAR_ALL, () -> {
            AtomicLong removed = new AtomicLong();
            Consumer<List<Bytes>> delete = keys -> removed.addAndGet(deleteFromStore(keys));
            if (loaded) {
                forEachKeyBatch(delete);
            } else {
                // The first deletion starts the load, whose rows must stay.
                List<List<Bytes>> batches = new ArrayList<>();
                forEachKeyBatch(calls.allPartitions(), batches::add);
                batches.forEach(delete);
            }
            deleteFromStore(store.keysOnlyPending());
            return removed.get();
        });
    }

    void evictAll() {
        UserCode.refuse(map, "evictAll");
        awaitStartedLoad();
        wiped(EntryEventType.EVICT_ALL, () -> dropFromMemory(new Clear(map.id(), false, true)));
    }

    /** Nothing is loaded only to be dropped. False if the first load is still to start. */
    private boolean awaitStartedLoad() {
        if (store.isLoadToCome()) {
            // Made on the caller's thread, as for any other call.
            store.ownStore();
            return false;
        }
        store.awaitLoaded();
        return true;
    }

    void dropAll() {
        UserCode.refuse(map, "destroy");
        dropFromMemory(new Clear(map.id(), true, false));
    }

    private void wiped(EntryEventType how, LongSupplier wipe) {
        counters.other();
        try {
            events.wiped(how, (int) Math.min(Integer.MAX_VALUE, wipe.getAsLong()));
        } finally {
            nearCache.invalidateAll();
        }
    }

    private long deleteFromStore(List<Bytes> keys) {
        long removed = removeQuietly(keys, WriteOptions.NONE);
        if (!keys.isEmpty()) {
            store.flush();
        }
        return removed;
    }

    private long dropFromMemory(Clear clear) {
        List<Result> results = calls.callEach(calls.allPartitions(), partition -> clear);
        return Count.entriesIn(results)
                + removeQuietly(MapCalls.keysIn(results), WriteOptions.of(WriteOption.MEMORY_ONLY));
    }

    private long removeQuietly(List<Bytes> keys, WriteOptions options) {
        if (keys.isEmpty()) {
            return 0;
        }
        List<Write> writes = keys.stream()
                .map(key -> new Write(
                        map.id(),
                        key,
                        null,
                        options.and(WriteOption.CLEARING).and(WriteOption.SKIP_LOCKED),
                        null,
                        Lifetime.UNCHANGED,
                        0))
                .toList();
        return calls.callAll(writes).stream()
                .filter(result -> WriteOutcome.WAS_PRESENT.is(result))
                .count();
    }

    private <T, C extends Collection<T>> C collect(
            int[] partitions, boolean values, C into, Function<Map.Entry<Bytes, Bytes>, T> reader) {
        counters.other();
        int limit = limits.queryResultSize();
        long expected = Count.entriesIn(calls.callEach(partitions, partition -> new Count(map.id())));
        PageIterator pages = pages(partitions, values);
        while (expected <= limit && pages.hasNext() && into.size() <= limit) {
            into.add(reader.apply(pages.next()));
        }
        if (Math.max(expected, into.size()) > limit) {
            throw new QueryResultSizeExceededException("Map '" + map + "' has more than " + limit
                    + " entries (grid.limits.query-result-size). Use its iterator, which has no limit");
        }
        return into;
    }

    private int[] loadedPartitions() {
        store.awaitLoaded();
        return calls.allPartitions();
    }

    private int[] ownedPartitions() {
        return Arrays.stream(loadedPartitions())
                .filter(partition ->
                        node.isSelf(map.partitions()[partition].route().owner()))
                .toArray();
    }

    private PageIterator pages(int[] partitions, boolean values) {
        return new PageIterator(map, partitions, PAGE, WIDE, values, calls);
    }

    private K keyOf(Map.Entry<Bytes, Bytes> entry) {
        return decodeKey(entry.getKey());
    }

    K decodeKey(Bytes key) {
        return node.codec().decodeKey(key);
    }

    private V valueOf(Map.Entry<Bytes, Bytes> entry) {
        return node.codec().decodeValue(entry.getValue());
    }

    Map.Entry<K, V> entryOf(Map.Entry<Bytes, Bytes> entry) {
        return new AbstractMap.SimpleImmutableEntry<>(keyOf(entry), valueOf(entry));
    }
}
