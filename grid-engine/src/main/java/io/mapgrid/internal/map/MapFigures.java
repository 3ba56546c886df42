package io.mapgrid.internal.map;

import io.mapgrid.NearCacheStats;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.persistence.Store;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The figures of one map on one member, or of several together. It does not change once {@link Census} hands it out. */
public final class MapFigures {

    /** How many entries an index has, and how many queries it served. */
    public record IndexUse(long entries, long queries) {

        IndexUse plus(IndexUse other) {
            return new IndexUse(entries + other.entries, queries + other.queries);
        }
    }

    private static final Figure[] FIGURES = Figure.values();

    public static final MapFigures NONE = new MapFigures();

    private final long[] values = new long[FIGURES.length];
    private final Map<String, IndexUse> indexes = new TreeMap<>();

    MapFigures() {}

    public static MapFigures sum(Iterable<MapFigures> parts) {
        MapFigures sum = new MapFigures();
        for (MapFigures part : parts) {
            for (Figure figure : FIGURES) {
                sum.add(figure, part.get(figure));
            }
            part.indexes.forEach((name, use) -> sum.indexes.merge(name, use, IndexUse::plus));
        }
        return sum;
    }

    public long get(Figure figure) {
        return values[figure.ordinal()];
    }

    public boolean has(Figure figure) {
        return get(figure) > 0;
    }

    public Map<String, IndexUse> indexes() {
        return Collections.unmodifiableMap(indexes);
    }

    /** Under the partition's monitor. */
    void addShard(Shard shard, long now) {
        long nativeBytes = shard.entries.nativeBytes();
        boolean owned = shard.owner != null;
        add(owned ? Figure.OWNED_ENTRIES : Figure.BACKUP_ENTRIES, shard.entries.size());
        add(owned ? Figure.OWNED_BYTES : Figure.BACKUP_BYTES, shard.entries.heapBytes() + nativeBytes);
        add(Figure.NATIVE_BYTES, nativeBytes);
        if (owned) {
            add(Figure.LOCKS, shard.locks.size());
            if (shard.pending != null && shard.pending.size() > 0) {
                add(Figure.PENDING_WRITES, shard.pending.size());
                add(Figure.OLDEST_PENDING_MILLIS, now - shard.pending.oldestQueuedAt());
                add(Figure.REFUSED_KEYS, shard.pending.refusedKeys().size());
                add(
                        Figure.STORE_FAILING,
                        shard.pending.isAnyFor(id ->
                                        shard.map.definition().providersOf(id).isEmpty())
                                ? 1
                                : 0);
            }
        }
    }

    /** Adds all that is not kept in shards. */
    void addCounters(MapContext map) {
        MapCounters counters = map.counters();
        add(Figure.HITS, counters.hits.sum());
        add(Figure.MISSES, counters.misses.sum());
        add(Figure.GETS, Figure.GET_NANOS, counters.gets);
        add(Figure.PUTS, Figure.PUT_NANOS, counters.puts);
        add(Figure.SETS, Figure.SET_NANOS, counters.sets);
        add(Figure.REMOVES, Figure.REMOVE_NANOS, counters.removes);
        add(Figure.OTHER_CALLS, counters.others.count.sum());
        add(Figure.EVICTIONS, counters.evictions.sum());
        add(Figure.EXPIRATIONS, counters.expirations.sum());
        // In this order, so that there are never more indexed queries than queries.
        add(Figure.INDEXED_QUERIES, map.queries().indexedQueryCount());
        add(Figure.QUERIES, map.queries().queryCount());
        add(Figure.EVENTS_DELIVERED, map.events().deliveredCount());
        add(Figure.EVENTS_DROPPED, map.events().droppedCount());
        int members = map.node().term().members().size();
        add(
                Figure.TOO_FEW_MEMBERS,
                members < map.definition().settings().protection().minimumClusterSize() ? 1 : 0);
        map.queries()
                .indexStats()
                .forEach(
                        (name, index) -> indexes.put(name, new IndexUse(index.getEntryCount(), index.getQueryCount())));
        NearCacheStats near = map.nearCache().stats();
        if (near != null) {
            add(Figure.NEAR_CACHE_ENTRIES, near.getOwnedEntryCount());
            add(Figure.NEAR_CACHE_HITS, near.getHits());
            add(Figure.NEAR_CACHE_MISSES, near.getMisses());
            add(Figure.NEAR_CACHE_EVICTIONS, near.getEvictions());
            add(Figure.NEAR_CACHE_EXPIRATIONS, near.getExpirations());
            add(Figure.NEAR_CACHE_INVALIDATIONS, near.getInvalidations());
        }
        Store store = map.stores().own();
        if (store != null) {
            add(Figure.STORE_CALLS, store.callCount());
            add(Figure.STORE_NANOS, store.callNanos());
            add(Figure.STORE_FAILURES, store.failureCount());
            add(Figure.ROWS_LOADED, store.loadCount());
            add(Figure.ROWS_WRITTEN, store.writeCount());
        }
        add(Figure.STORE_FAILING, map.stores().isFailing() || (store != null && store.isFailing()) ? 1 : 0);
        add(Figure.LOADING, map.firstLoad().isRunning() ? 1 : 0);
    }

    private void add(Figure count, Figure nanos, MapCounters.Timer timer) {
        add(count, timer.count.sum());
        add(nanos, timer.nanos.sum());
    }

    private void add(Figure figure, long value) {
        values[figure.ordinal()] = figure.combine(get(figure), value);
    }

    void write(Out out) {
        out.writeList(Arrays.asList(FIGURES), (figure, to) -> to.writeLong(get(figure)));
        out.writeList(
                indexes.entrySet(),
                (index, to) -> to.writeString(index.getKey())
                        .writeLong(index.getValue().entries())
                        .writeLong(index.getValue().queries()));
    }

    static MapFigures read(In in) {
        MapFigures figures = new MapFigures();
        List<Long> sent = in.readList(In::readLong);
        for (int i = 0; i < Math.min(sent.size(), FIGURES.length); i++) {
            figures.values[i] = sent.get(i);
        }
        in.readList(from -> Map.entry(from.readString(), new IndexUse(from.readLong(), from.readLong())))
                .forEach(index -> figures.indexes.put(index.getKey(), index.getValue()));
        return figures;
    }
}
