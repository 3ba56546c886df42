package io.mapgrid.internal.query;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.query.JsonValue;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All the indexes over one set of entries. Not thread-safe, and runs users' getters. */
public final class IndexSet {

    /** What an entry is filed under, kept so that it can be taken out once its value is gone. Equal by identity. */
    public static final class Row {
        private final Bytes key;
        private final int partition;
        private final @Nullable Bytes value;
        private final Class<?> valueClass;
        private final @Nullable Object[] indexKeys;

        private Row(Bytes key, int partition, @Nullable Bytes value, Class<?> valueClass, int indexes) {
            this.key = value == null ? key.compact() : key;
            this.partition = partition;
            this.value = value;
            this.valueClass = valueClass;
            this.indexKeys = new Object[indexes];
        }

        public Bytes key() {
            return key;
        }

        public int partition() {
            return partition;
        }

        /** The value as it was indexed, or null if it has to be looked up. */
        public @Nullable Bytes value() {
            return value;
        }

        /** Null if that index could not read the entry. */
        @Nullable
        Object indexKey(int index) {
            return indexKeys[index];
        }
    }

    /** The rows that match a condition, and the indexes that found them. */
    public record Matches(List<Row> rows, List<IndexDefinition> sources) {

        /** Counts the search once for each index, however many look-ups it served. */
        public void countQuery() {
            for (int i = 0; i < sources.size(); i++) {
                if (sources.indexOf(sources.get(i)) == i) {
                    sources.get(i).countQuery();
                }
            }
        }
    }

    /** So many probes are cheap however few rows there are. */
    private static final int FEW_PROBES = 256;

    /** About so many rows are proposed in the time that one entry is decoded and tested. */
    private static final int PROPOSALS_PER_TEST = 8;

    /** Tables for so many rows are too small to be worth giving back. */
    private static final int FEW_ROWS = 1000;

    private final List<IndexDefinition> definitions;
    private final Index[] indexes;
    private final List<Map<Bytes, Row>> rowsByPartition;
    private final Map<Class<?>, Integer> valueClasses = new HashMap<>(2);

    /** Entries that could not be decoded. Each is proposed to every query, which then fails or not as a scan would. */
    private final Set<Bytes> unreadable = new HashSet<>();

    private int size;
    private int largestSize;

    /** Whether an error has broken off a change. Undoing half of one could take other entries' rows along. */
    private boolean damaged;

    public IndexSet(List<IndexDefinition> definitions) {
        this(definitions, 1);
    }

    public IndexSet(List<IndexDefinition> definitions, int partitions) {
        this.definitions = definitions;
        this.rowsByPartition =
                Stream.<Map<Bytes, Row>>generate(HashMap::new).limit(partitions).toList();
        this.indexes = definitions.stream().map(Index::new).toArray(Index[]::new);
    }

    public List<IndexDefinition> definitions() {
        return definitions;
    }

    public void put(Bytes key, Map.Entry<?, ?> entry) {
        put(key, null, entry);
    }

    /** @param value if not null, the row holds on to these bytes and to the key's without copying them */
    public void put(Bytes key, @Nullable Bytes value, Map.Entry<?, ?> entry) {
        boolean wasDamaged = damaged;
        damaged = true;
        unfile(key);
        file(key, value, entry);
        damaged = wasDamaged;
    }

    private void file(Bytes key, @Nullable Bytes value, Map.Entry<?, ?> entry) {
        Row row;
        try {
            Class<?> type = entry.getValue().getClass();
            // A document is looked up, since its shard may have it parsed.
            row = new Row(key, partitionOf(key), type == JsonValue.class ? null : value, type, indexes.length);
        } catch (RuntimeException | LinkageError | StackOverflowError leftToQueries) {
            unreadable.add(key.compact());
            return;
        }
        rowsBeside(key).put(row.key, row);
        largestSize = Math.max(largestSize, ++size);
        if (valueClasses.merge(row.valueClass, 1, Integer::sum) == 1) {
            for (Index index : indexes) {
                index.noteValueClass(row.valueClass);
            }
        }
        for (int i = 0; i < indexes.length; i++) {
            row.indexKeys[i] = indexes[i].keysOf(entry);
            indexes[i].add(row.indexKeys[i], row);
        }
    }

    public void remove(Bytes key) {
        boolean wasDamaged = damaged;
        damaged = true;
        unfile(key);
        damaged = wasDamaged;
    }

    private void unfile(Bytes key) {
        Row row = rowsBeside(key).remove(key);
        if (row == null) {
            unreadable.remove(key);
        } else {
            unfile(row);
        }
    }

    public void removePartition(int partition) {
        Map<Bytes, Row> rows = rowsByPartition.get(partition);
        boolean wasDamaged = damaged;
        damaged = true;
        rows.values().forEach(this::unfile);
        rows.clear();
        unreadable.removeIf(key -> partitionOf(key) == partition);
        damaged = wasDamaged;
    }

    /** Whether it is damaged, or most of its memory is vacant: hash tables never shrink. */
    public boolean needsRebuilding() {
        return damaged || (largestSize > FEW_ROWS && size < largestSize / 4);
    }

    private Map<Bytes, Row> rowsBeside(Bytes key) {
        return rowsByPartition.get(partitionOf(key));
    }

    private int partitionOf(Bytes key) {
        return Math.floorMod(key.partitionHash(), rowsByPartition.size());
    }

    private void unfile(Row row) {
        size--;
        valueClasses.computeIfPresent(row.valueClass, (type, count) -> count == 1 ? null : count - 1);
        for (int i = 0; i < indexes.length; i++) {
            indexes[i].remove(row.indexKeys[i], row);
        }
    }

    /** The distinct keys of all entries that may match, or null if every entry must be tested. */
    public @Nullable Collection<Bytes> propose(Search search) {
        Collection<Row> rows =
                find(search, IntStream.range(0, rowsByPartition.size()).toArray());
        return rows == null ? null : rows.stream().map(Row::key).toList();
    }

    /** Their rows, from all partitions; but null also if testing every entry of these partitions costs less. */
    public @Nullable Collection<Row> find(Search search, int[] partitions) {
        if (damaged
                || search.plan == null
                || !search.indexes.equals(definitions)
                || !search.filter.fitsAll(valueClasses.keySet())
                || !Arrays.stream(indexes).allMatch(index -> index.suits(search.filter))) {
            return null;
        }
        long rows = 0;
        for (int partition : partitions) {
            rows += rowsByPartition.get(partition).size();
        }
        int worthwhile = (int) Math.min(Integer.MAX_VALUE, FEW_PROBES + rows * PROPOSALS_PER_TEST);
        Hits hits = run(search.plan, worthwhile, Math.max(FEW_PROBES, rows));
        if (hits == null) {
            return null;
        }
        hits.sources.forEach(search::served);
        Collection<Row> found = hits.rows();
        for (Bytes key : unreadable) {
            found.add(new Row(key, partitionOf(key), null, Object.class, 0));
        }
        return found;
    }

    /**
     * The rows that match, from all partitions, told from their index keys alone. Null if that takes their values, or a
     * look at more than {@code most} rows. It runs none of the application's code.
     */
    public @Nullable Matches match(Condition condition, int most) {
        IndexOnlySearch search = damaged || !unreadable.isEmpty() ? null : IndexOnlySearch.of(condition, indexes);
        Plan plan = search == null ? null : Planner.plan(condition, definitions);
        Hits hits = plan == null ? null : run(plan, most, FEW_PROBES);
        if (search == null || hits == null) {
            return null;
        }
        List<Row> rows = search.select(hits.rows());
        return rows == null ? null : new Matches(rows, hits.sources);
    }

    /** Null if the plan finds more than there is room for, or would cost more than a scan. */
    private @Nullable Hits run(Plan plan, int room, long mostProbes) {
        if (plan instanceof Plan.Cheapest cheapest) {
            Hits best = null;
            for (Plan option : cheapest.options()) {
                Hits hits = run(option, best == null ? room : best.size() - 1, mostProbes);
                best = hits != null ? hits : best;
                if (best != null && best.size() == 0) {
                    break;
                }
            }
            return best;
        }
        Hits hits = new Hits(room);
        if (plan instanceof Plan.Union union) {
            for (Plan part : union.parts()) {
                Hits more = run(part, hits.roomLeft(), mostProbes);
                if (more == null) {
                    return null;
                }
                hits.addAll(more);
            }
            return hits;
        }
        Plan.Lookup lookup = (Plan.Lookup) plan;
        hits.sources.add(definitions.get(lookup.index()));
        boolean worthIt = lookup.probes() <= mostProbes;
        return worthIt && indexes[lookup.index()].find(lookup, hits) ? hits : null;
    }
}
