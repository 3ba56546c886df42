package io.mapgrid.internal.map;

import io.mapgrid.GridSerializationException;
import io.mapgrid.IndexStats;
import io.mapgrid.QueryException;
import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.persistence.Store;
import io.mapgrid.internal.query.AttributeProjection;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.ConditionForm;
import io.mapgrid.internal.query.Conditions;
import io.mapgrid.internal.query.Findings;
import io.mapgrid.internal.query.Harvest;
import io.mapgrid.internal.query.Inquiry;
import io.mapgrid.internal.query.Inquiry.Want;
import io.mapgrid.internal.query.Inquiry.Window;
import io.mapgrid.internal.query.Paging;
import io.mapgrid.internal.query.PartitionScope;
import io.mapgrid.internal.query.Ranking;
import io.mapgrid.internal.query.Search;
import io.mapgrid.internal.query.Selection;
import io.mapgrid.internal.query.Selection.Order;
import io.mapgrid.internal.query.StoreQueries;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Projection;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One map's queries on the caller's side: it asks the owners, and merges and decodes what they found. */
@SuppressWarnings("unchecked") // The map's types are the user's word.
final class MapQueries {

    /** A predicate taken apart. */
    private record Target(
            Condition condition, int[] partitions, @Nullable Paging<Object, Object> paging) {}

    /** Where no result has to be held whole, more matches than this are fetched a partition at a time. */
    private static final int AT_ONCE = 100_000;

    private static final int KEY_BATCH = 1000;
    private static final int FETCHED_AT_A_TIME = 4;

    private final MapContext map;
    private final Codec codec;
    private final int[] allPartitions;
    private final MapIndexes indexes;
    private final ScanCache scans;
    private final Coverage coverage;
    private final QueryCaches caches;
    private final LongAdder queries = new LongAdder();
    private final LongAdder indexedQueries = new LongAdder();

    MapQueries(MapContext map) {
        this.map = map;
        this.codec = map.codec();
        this.allPartitions = map.calls().allPartitions();
        this.indexes = new MapIndexes(map);
        this.scans = new ScanCache(map);
        this.coverage = new Coverage(map);
        this.caches = new QueryCaches(map);
    }

    <K, V> Set<K> keySet(Predicate<K, V> predicate, boolean local) {
        Target target = target(predicate, local ? ownedPartitions() : allPartitions);
        Set<K> keys = new LinkedHashSet<>();
        if (target.paging() != null) {
            page(target, target.paging(), false).forEach(entry -> keys.add((K) entry.getKey()));
        } else {
            Findings.forEachItem(ask(target, Want.KEYS, null), in -> keys.add(codec.decodeKey(in.readBytes())));
        }
        return Collections.unmodifiableSet(keys);
    }

    <K, V> Collection<V> values(Predicate<K, V> predicate) {
        Target target = target(predicate, allPartitions);
        List<V> values = new ArrayList<>();
        if (target.paging() != null) {
            page(target, target.paging(), true).forEach(entry -> values.add((V) entry.getValue()));
        } else {
            Findings.forEachItem(ask(target, Want.VALUES, null), in -> values.add(codec.decodeValue(in.readBytes())));
        }
        return Collections.unmodifiableList(values);
    }

    <K, V> Set<Map.Entry<K, V>> entrySet(Predicate<K, V> predicate) {
        Target target = target(predicate, allPartitions);
        Set<Map.Entry<K, V>> entries = new LinkedHashSet<>();
        Consumer<Candidate> add = entry -> entries.add((Map.Entry<K, V>) Harvest.detached(entry));
        if (target.paging() != null) {
            page(target, target.paging(), false).forEach(add);
        } else {
            Findings.forEachItem(ask(target, Want.ENTRIES, null), in -> add.accept(entry(in)));
        }
        return Collections.unmodifiableSet(entries);
    }

    /** Passes on the keys that match, a batch at a time, with what each entry must still match when its turn comes. */
    <K, V> void forEachKeyBatch(Predicate<K, V> predicate, BiConsumer<List<K>, Predicate<K, V>> action) {
        Target target = unpaged(predicate, "removeAll or executeOnEntries");
        Predicate<K, V> filter = (Predicate<K, V>) (Predicate<?, ?>) target.condition();
        askWithoutLimit(target.condition(), target.partitions(), Want.KEYS, false, found -> {
            List<K> keys = new ArrayList<>();
            Findings.forEachItem(found, in -> keys.add(codec.decodeKey(in.readBytes())));
            for (int from = 0; from < keys.size(); from += KEY_BATCH) {
                action.accept(keys.subList(from, Math.min(keys.size(), from + KEY_BATCH)), filter);
            }
        });
    }

    <K, V, R> @Nullable R aggregate(
            Aggregator<? super Map.Entry<K, V>, R> aggregator, @Nullable Predicate<K, V> predicate) {
        Target target = unpaged(predicate == null ? Conditions.ALL : predicate, "aggregate");
        Bytes function = codec.encodeFunction(aggregator);
        Aggregator<?, R> total = codec.decodeFunction(function);
        Findings.forEachItem(
                ask(target, Want.AGGREGATE, function), in -> total.combine(codec.decodeFunction(in.readBytes())));
        total.onCombinationFinished();
        return total.aggregate();
    }

    <K, V, R> Collection<R> project(
            Projection<? super Map.Entry<K, V>, R> projection, @Nullable Predicate<K, V> predicate) {
        Target target = target(predicate == null ? Conditions.ALL : predicate, allPartitions);
        List<R> results = new ArrayList<>();
        if (target.paging() != null) {
            page(target, target.paging(), false).forEach(entry -> results.add((R) Harvest.project(projection, entry)));
        } else if ((Object) projection instanceof AttributeProjection builtIn && builtIn.isIdentity()) {
            // The owners have these bytes already.
            Findings.forEachItem(ask(target, Want.ENTRIES, null), in -> results.add((R) Harvest.detached(entry(in))));
        } else {
            Findings.forEachItem(
                    ask(target, Want.PROJECT, codec.encodeFunction(projection)),
                    in -> results.add(map.calls().decode(in.readNullableBytes())));
        }
        return Collections.unmodifiableList(results);
    }

    <K, V> List<Map.Entry<K, V>> select(Query query) {
        Selection selection = Selection.of(query);
        long offset = selection.offset();
        long end = offset + Math.min(selection.limit(), Long.MAX_VALUE - offset);
        Window window = new Window(selection.order(), null, null, null, end);
        Inquiry inquiry = windowed(selection.condition(), window);
        List<Findings> found = askIfComplete(inquiry);
        if (found != null) {
            return merge(inquiry, window, found, offset).stream()
                    .map(entry -> (Map.Entry<K, V>) Harvest.detached(entry))
                    .toList();
        }
        int limit = (int) Math.min(selection.limit(), inquiry.most() + 1);
        List<Map.Entry<K, V>> rows = this.<K, V>flushedStore().select(query.window(offset, limit));
        if (rows.size() > inquiry.most()) {
            throw inquiry.tooMany();
        }
        return rows;
    }

    long count(Predicate<?, ?> predicate) {
        Condition condition = Conditions.of(predicate);
        List<Findings> found = askIfComplete(Inquiry.of(Want.COUNT, encode(condition), null, 0, null));
        return found != null ? Findings.count(found) : flushedStore().count(condition);
    }

    /** Passes on all that match, in one go or else a partition at a time. */
    void askWithoutLimit(
            Condition condition, int[] partitions, Want want, boolean lenient, Consumer<List<Findings>> action) {
        Bytes encoded = encode(condition);
        List<Findings> all;
        try {
            all = ask(partitions, Inquiry.sequenced(want, encoded, AT_ONCE, lenient));
        } catch (QueryResultSizeExceededException tooManyAtOnce) {
            for (int partition : partitions) {
                action.accept(ask(new int[] {partition}, Inquiry.sequenced(want, encoded, Long.MAX_VALUE, lenient)));
            }
            return;
        }
        action.accept(all);
    }

    /** The owners' findings, or null if the map may lack rows of its store. */
    private @Nullable List<Findings> askIfComplete(Inquiry inquiry) {
        if (map.hasStore() && coverage.doubt() != null) {
            return null;
        }
        List<Findings> found;
        long loss;
        // A partition that is lost meanwhile is read while it is still empty.
        do {
            loss = map.member().queries().lastLoss();
            map.firstLoad().await();
            if (coverage.lacksRows()) {
                return null;
            }
            found = ask(allPartitions, inquiry);
        } while (map.hasStore() && map.member().queries().hasLostSince(loss));
        return coverage.lacksRows() || found.stream().anyMatch(Findings::lacksRows) ? null : found;
    }

    private <K, V> Queryable<K, V> flushedStore() {
        map.member().checkOpen();
        Store own = map.stores().own();
        if (own == null) {
            throw new QueryException("Map '" + map
                    + "' may hold only some rows of its store, and this member cannot ask that store: it has no grid.maps."
                    + map + ".map-store");
        }
        Object store = own.open();
        Queryable<K, V> queryable = StoreQueries.of(store);
        if (queryable == null) {
            throw new QueryException("Map '" + map + "' may hold only some rows of its store, as "
                    + Objects.requireNonNullElse(
                            coverage.doubt(),
                            "loadAllKeys returned null or entries have left memory since the last loadAll")
                    + ", and " + store.getClass().getName() + " cannot answer queries. Use map-store.jdbc,"
                    + " map-store.mongo or a QueryableStore of your own, or keep every row in the map");
        }
        Flushing.flush(map);
        return queryable;
    }

    private List<Candidate> page(Target target, Paging<Object, Object> paging, boolean byValue) {
        Comparator<?> comparator = paging.getComparator();
        Map.Entry<Integer, Map.Entry<Object, Object>> anchor = paging.nearestAnchor(byValue);
        long skipped = (paging.getPage() - (anchor == null ? 0L : anchor.getKey() + 1L)) * paging.getPageSize();
        Window window = new Window(
                comparator == null && byValue ? List.of(Order.by("this", false)) : List.of(),
                comparator == null ? null : codec.encodeFunction(comparator),
                anchor == null ? null : codec.encodeKey(anchor.getValue().getKey()),
                anchor == null ? null : codec.encodeValue(anchor.getValue().getValue()),
                skipped + paging.getPageSize());
        Inquiry inquiry = windowed(target.condition(), window);
        List<Candidate> page = merge(inquiry, window, ask(target.partitions(), inquiry), skipped);
        if (!page.isEmpty()) {
            // A copy of its own, since the caller may change the one in the result.
            Candidate last = page.get(page.size() - 1);
            paging.anchorAt(codec.decodeKey(last.keyBytes()), codec.decodeValue(last.valueBytes()));
        }
        return page;
    }

    /** Owners do not sort for a window that holds more than they may send anyway. */
    private Inquiry windowed(Condition condition, Window window) {
        boolean cuts = window.size() <= resultLimit() || window.anchorKey() != null;
        return Inquiry.of(Want.ENTRIES, encode(condition), null, resultLimit(), cuts ? window : null);
    }

    private List<Candidate> merge(Inquiry inquiry, Window window, List<Findings> found, long skipped) {
        if (Math.min(window.size(), Findings.count(found)) > inquiry.most()) {
            throw inquiry.tooMany();
        }
        Ranking ranking = window.newRanking(codec);
        Findings.forEachItem(found, in -> ranking.offer(entry(in)));
        return ranking.sorted().stream().skip(skipped).toList();
    }

    private List<Findings> ask(Target target, Want want, @Nullable Bytes function) {
        Inquiry inquiry = Inquiry.of(want, encode(target.condition()), function, resultLimit(), null);
        List<Findings> found = ask(target.partitions(), inquiry);
        if (Findings.count(found) > inquiry.most()) {
            throw inquiry.tooMany();
        }
        return found;
    }

    private List<Findings> ask(int[] partitions, Inquiry inquiry) {
        map.counters().other();
        try {
            return askOwners(partitions, inquiry);
        } catch (GridSerializationException | QueryException e) {
            if (e instanceof QueryResultSizeExceededException
                    || (map.node().term().members().size() == 1 && !inquiry.lenient())) {
                throw e;
            }
            return answerHere(partitions, inquiry);
        }
    }

    /** An owner may lack a class or a field that this member has, as in a deploy. Then it sends its entries as they are. */
    private List<Findings> answerHere(int[] partitions, Inquiry inquiry) {
        Search search = new Search(new ConditionForm(codec).decode(inquiry.condition()), List.of());
        Harvest harvest = new Harvest(inquiry, codec, new Harvest.Budget());
        Inquiry everything = Inquiry.sequenced(Want.ENTRIES, encode(Conditions.ALL), Long.MAX_VALUE, false);
        long[] sequences = new long[allPartitions.length];
        boolean lacksRows = false;
        for (int from = 0; from < partitions.length; from += FETCHED_AT_A_TIME) {
            List<Findings> found = askOwners(
                    Arrays.copyOfRange(partitions, from, Math.min(partitions.length, from + FETCHED_AT_A_TIME)),
                    everything);
            found.forEach(findings -> findings.raise(sequences));
            lacksRows |= found.stream().anyMatch(Findings::lacksRows);
            Findings.forEachItem(found, in -> {
                Candidate candidate = entry(in);
                if (inquiry.lenient() ? search.matchesLeniently(candidate) : search.matches(candidate)) {
                    harvest.add(candidate);
                }
            });
        }
        return List.of(new Findings(List.of(harvest.finish()), Findings.pack(sequences), lacksRows));
    }

    private List<Findings> askOwners(int[] partitions, Inquiry inquiry) {
        List<Findings> found = new ArrayList<>();
        for (Bytes answer : map.member().scatter().ask(map, partitions, Queries.TOPIC, inquiry.toBytes())) {
            found.add(Findings.read(answer));
        }
        return found;
    }

    private Target target(Predicate<?, ?> predicate, int[] within) {
        Predicate<?, ?> rest = predicate;
        int[] partitions = within;
        Paging<Object, Object> paging = null;
        while (true) {
            if (rest instanceof PartitionScope<?, ?> scope) {
                BitSet wanted = new BitSet();
                scope.keys()
                        .forEach(key ->
                                wanted.set(map.partitionOf(codec.encodeKey(key)).index()));
                partitions = Arrays.stream(partitions).filter(wanted::get).toArray();
                rest = scope.target();
            } else if (rest instanceof Paging<?, ?> pages && paging == null) {
                paging = (Paging<Object, Object>) pages;
                rest = pages.target();
            } else {
                return new Target(Conditions.of(rest), partitions, paging);
            }
        }
    }

    private Target unpaged(Predicate<?, ?> predicate, String method) {
        Target target = target(predicate, allPartitions);
        if (target.paging() != null) {
            throw new IllegalArgumentException("A paging predicate cannot be used with " + method);
        }
        return target;
    }

    private int[] ownedPartitions() {
        return Arrays.stream(allPartitions)
                .filter(index ->
                        map.node().isSelf(map.partitions()[index].route().owner()))
                .toArray();
    }

    private Bytes encode(Condition condition) {
        Conditions.checkNesting(condition, map.member().config().limits().nesting());
        Bytes encoded = new ConditionForm(codec).encode(condition);
        int most = map.member().config().limits().valueSize();
        if (encoded.length() > most) {
            throw new QueryException("The encoded predicate takes " + encoded.length()
                    + " bytes, and grid.limits.value-size allows " + most);
        }
        return encoded;
    }

    private Candidate entry(In in) {
        return new Candidate(codec, in.readBytes(), in.readBytes());
    }

    private long resultLimit() {
        return map.member().config().limits().queryResultSize();
    }

    /** On an owner, for each inquiry that it answered. */
    void counted(boolean usedIndex) {
        queries.increment();
        if (usedIndex) {
            indexedQueries.increment();
        }
    }

    long queryCount() {
        return queries.sum();
    }

    long indexedQueryCount() {
        return indexedQueries.sum();
    }

    Map<String, IndexStats> indexStats() {
        return indexes.stats();
    }

    MapIndexes indexes() {
        return indexes;
    }

    ScanCache scans() {
        return scans;
    }

    Coverage coverage() {
        return coverage;
    }

    QueryCaches caches() {
        return caches;
    }
}
