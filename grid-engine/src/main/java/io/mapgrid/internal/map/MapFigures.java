package io.mapgrid.internal.map;

import io.mapgrid.NearCacheStats;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.persistence.Store;
import io.mapgrid.spi.Metric;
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

    private static final Metric[] FIGURES = Metric.values();

    public static final MapFigures NONE = new MapFigures();

    private final long[] values = new long[FIGURES.length];
    private final Map<String, IndexUse> indexes = new TreeMap<>();

    MapFigures() {}

    public static MapFigures sum(Iterable<MapFigures> parts) {
        MapFigures sum = new MapFigures();
        for (MapFigures part : parts) {
            for (Metric figure : FIGURES) {
                sum.add(figure, part.get(figure));
            }
            part.indexes.forEach((name, use) -> sum.indexes.merge(name, use, IndexUse::plus));
        }
        return sum;
    }

    public long get(Metric figure) {
        return values[figure.ordinal()];
    }

    public boolean has(Metric figure) {
        return get(figure) > 0;
    }

    public Map<String, IndexUse> indexes() {
        return Collections.unmodifiableMap(indexes);
    }

    /** Under the partition's monitor. */
    void addShard(Shard shard, long now) {
        long nativeBytes = shard.entries.nativeBytes();
        boolean owned = shard.owner != null;
        add(owned ? Metric.OWNED_ENTRIES : Metric.BACKUP_ENTRIES, shard.entries.size());
        add(owned ? Metric.OWNED_BYTES : Metric.BACKUP_BYTES, shard.entries.heapBytes() + nativeBytes);
        add(Metric.NATIVE_BYTES, nativeBytes);
        if (owned) {
            add(Metric.LOCKS, shard.locks.size());
            if (shard.pending != null && shard.pending.size() > 0) {
                add(Metric.PENDING_WRITES, shard.pending.size());
                add(Metric.OLDEST_PENDING_MILLIS, now - shard.pending.oldestQueuedAt());
                add(Metric.REFUSED_KEYS, shard.pending.refusedKeys().size());
                add(
                        Metric.STORE_FAILING,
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
        add(Metric.HITS, counters.hits.sum());
        add(Metric.MISSES, counters.misses.sum());
        add(Metric.GETS, Metric.GET_NANOS, counters.gets);
        add(Metric.PUTS, Metric.PUT_NANOS, counters.puts);
        add(Metric.SETS, Metric.SET_NANOS, counters.sets);
        add(Metric.REMOVES, Metric.REMOVE_NANOS, counters.removes);
        add(Metric.OTHER_CALLS, counters.others.count.sum());
        add(Metric.EVICTIONS, counters.evictions.sum());
        add(Metric.EXPIRATIONS, counters.expirations.sum());
        // In this order, so that there are never more indexed queries than queries.
        add(Metric.INDEXED_QUERIES, map.queries().indexedQueryCount());
        add(Metric.QUERIES, map.queries().queryCount());
        add(Metric.EVENTS_DELIVERED, map.events().deliveredCount());
        add(Metric.EVENTS_DROPPED, map.events().droppedCount());
        int members = map.node().term().members().size();
        add(
                Metric.TOO_FEW_MEMBERS,
                members < map.definition().settings().protection().minimumClusterSize() ? 1 : 0);
        map.queries()
                .indexStats()
                .forEach(
                        (name, index) -> indexes.put(name, new IndexUse(index.getEntryCount(), index.getQueryCount())));
        NearCacheStats near = map.nearCache().stats();
        if (near != null) {
            add(Metric.NEAR_CACHE_ENTRIES, near.getOwnedEntryCount());
            add(Metric.NEAR_CACHE_HITS, near.getHits());
            add(Metric.NEAR_CACHE_MISSES, near.getMisses());
            add(Metric.NEAR_CACHE_EVICTIONS, near.getEvictions());
            add(Metric.NEAR_CACHE_EXPIRATIONS, near.getExpirations());
            add(Metric.NEAR_CACHE_INVALIDATIONS, near.getInvalidations());
        }
        Store store = map.stores().own();
        if (store != null) {
            add(Metric.STORE_CALLS, store.callCount());
            add(Metric.STORE_NANOS, store.callNanos());
            add(Metric.STORE_FAILURES, store.failureCount());
            add(Metric.ROWS_LOADED, store.loadCount());
            add(Metric.ROWS_WRITTEN, store.writeCount());
        }
        add(Metric.STORE_FAILING, map.stores().isFailing() || (store != null && store.isFailing()) ? 1 : 0);
        add(Metric.LOADING, map.firstLoad().isRunning() ? 1 : 0);
    }

    private void add(Metric count, Metric nanos, MapCounters.Timer timer) {
        add(count, timer.count.sum());
        add(nanos, timer.nanos.sum());
    }

    private void add(Metric figure, long value) {
        values[figure.ordinal()] = combine(figure, get(figure), value);
    }

    /** The value for two members or maps together. */
    private static long combine(Metric metric, long one, long other) {
        return switch (metric) {
            case OLDEST_PENDING_MILLIS, STORE_FAILING, LOADING, TOO_FEW_MEMBERS -> Math.max(one, other);
            default -> one + other;
        };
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
