package io.mapgrid.internal.map;

import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.map.MapCommand.*;
import io.mapgrid.internal.partition.Result;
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

/** The calls that concern every entry, on the caller's side. Each waits for the first load. */
final class WholeMap<K, V> {

    private static final int PAGE = 512;
    private static final int WIDE = 64;
    private static final int ITERATOR_WIDTH = 8;
    private static final int CLEAR_BATCH = 1000;

    private final MapContext map;
    private final MapCalls calls;

    WholeMap(MapContext map) {
        this.map = map;
        this.calls = map.calls();
    }

    long size() {
        return total(calls.callEach(loadedPartitions(), partition -> new Count(map.id())));
    }

    boolean containsValue(Object value) {
        Bytes encoded = calls.value(value);
        for (Pages pages = pages(loadedPartitions(), true); pages.hasNext(); ) {
            Bytes held = pages.next().getValue();
            if (held.equals(encoded) || Objects.deepEquals(value, calls.decode(held))) {
                return true;
            }
        }
        return false;
    }

    Set<K> keySet() {
        return Collections.unmodifiableSet(collect(loadedPartitions(), false, new HashSet<>(), this::keyOf));
    }

    Set<K> localKeySet() {
        int[] owned = Arrays.stream(loadedPartitions())
                .filter(partition ->
                        map.node().isSelf(map.partitions()[partition].route().owner()))
                .toArray();
        return Collections.unmodifiableSet(collect(owned, false, new HashSet<>(), this::keyOf));
    }

    Collection<V> values() {
        return Collections.unmodifiableCollection(collect(loadedPartitions(), true, new ArrayList<>(), this::valueOf));
    }

    Set<Map.Entry<K, V>> entrySet() {
        return Collections.unmodifiableSet(collect(loadedPartitions(), true, new HashSet<>(), this::entryOf));
    }

    Iterator<Map.Entry<K, V>> iterator(int fetchSize) {
        if (fetchSize <= 0) {
            throw new IllegalArgumentException("fetchSize must be positive, but is " + fetchSize);
        }
        Pages pages = new Pages(map, loadedPartitions(), fetchSize, ITERATOR_WIDTH, true);
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return pages.hasNext();
            }

            @Override
            public Map.Entry<K, V> next() {
                return entryOf(pages.next());
            }
        };
    }

    /** Passes on every key, a batch at a time. */
    void forEachKeyBatch(Consumer<List<Bytes>> action) {
        List<Bytes> batch = new ArrayList<>();
        for (Pages pages = pages(loadedPartitions(), false); pages.hasNext(); ) {
            batch.add(pages.next().getKey());
            if (batch.size() == CLEAR_BATCH || !pages.hasNext()) {
                action.accept(List.copyOf(batch));
                batch.clear();
            }
        }
    }

    void clear() {
        UserCode.refuse(map, "clear");
        calls.prepare();
        map.stores().open();
        if (!map.stores().isWritable()) {
            wiped(EntryEventType.CLEAR_ALL, () -> dropFromMemory(loadedPartitions(), false));
            return;
        }
        wiped(EntryEventType.CLEAR_ALL, () -> {
            AtomicLong removed = new AtomicLong();
            forEachKeyBatch(keys -> removed.addAndGet(deleteFromStore(keys)));
            deleteFromStore(keysIn(calls.callEach(calls.allPartitions(), partition -> new Dirty(map.id()))));
            return removed.get();
        });
    }

    void evictAll() {
        UserCode.refuse(map, "evictAll");
        wiped(EntryEventType.EVICT_ALL, () -> dropFromMemory(loadedPartitions(), false));
    }

    void dropAll() {
        UserCode.refuse(map, "destroy");
        dropFromMemory(calls.allPartitions(), true);
    }

    private void wiped(EntryEventType how, LongSupplier wipe) {
        map.counters().other();
        try {
            map.events().wiped(how, (int) Math.min(Integer.MAX_VALUE, wipe.getAsLong()));
        } finally {
            map.nearCache().writtenAll();
        }
    }

    private long deleteFromStore(List<Bytes> keys) {
        long removed = removeQuietly(keys, 0);
        if (!keys.isEmpty()) {
            Flushing.flush(map);
        }
        return removed;
    }

    private long dropFromMemory(int[] partitions, boolean destroy) {
        List<Result> results = calls.callEach(partitions, partition -> new Clear(map.id(), destroy));
        return total(results) + removeQuietly(keysIn(results), Write.MEMORY_ONLY);
    }

    private long removeQuietly(List<Bytes> keys, int flags) {
        if (keys.isEmpty()) {
            return 0;
        }
        List<Write> writes = keys.stream()
                .map(key -> new Write(
                        map.id(), key, null, flags | Write.CLEARING | Write.SKIP_LOCKED, null, Lifetime.UNCHANGED, 0))
                .toList();
        return calls.callAll(writes).stream()
                .filter(result -> result.number() == Write.WAS_PRESENT)
                .count();
    }

    private <T, C extends Collection<T>> C collect(
            int[] partitions, boolean values, C into, Function<Map.Entry<Bytes, Bytes>, T> reader) {
        int limit = map.member().config().limits().queryResultSize();
        long expected = total(calls.callEach(partitions, partition -> new Count(map.id())));
        Pages pages = pages(partitions, values);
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
        map.firstLoad().await();
        return calls.allPartitions();
    }

    private Pages pages(int[] partitions, boolean values) {
        return new Pages(map, partitions, PAGE, WIDE, values);
    }

    private K keyOf(Map.Entry<Bytes, Bytes> entry) {
        return map.codec().decodeKey(entry.getKey());
    }

    private V valueOf(Map.Entry<Bytes, Bytes> entry) {
        return map.codec().decodeValue(entry.getValue());
    }

    Map.Entry<K, V> entryOf(Map.Entry<Bytes, Bytes> entry) {
        return new AbstractMap.SimpleImmutableEntry<>(keyOf(entry), valueOf(entry));
    }

    private static long total(List<Result> results) {
        return results.stream().mapToLong(Result::number).sum();
    }

    private static List<Bytes> keysIn(List<Result> results) {
        List<Bytes> keys = new ArrayList<>();
        for (Result result : results) {
            for (In in = new In(Objects.requireNonNullElse(result.value(), Bytes.EMPTY)); in.hasMore(); ) {
                keys.add(in.readBytes());
            }
        }
        return keys;
    }
}
