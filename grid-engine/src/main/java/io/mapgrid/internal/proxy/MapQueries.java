package io.mapgrid.internal.proxy;

import io.mapgrid.GridSerializationException;
import io.mapgrid.QueryException;
import io.mapgrid.QueryResultSizeExceededException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.index.QueryDispatcher;
import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.query.AttributeAggregator;
import io.mapgrid.internal.query.AttributeProjection;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.ConditionForm;
import io.mapgrid.internal.query.Conditions;
import io.mapgrid.internal.query.Extractors;
import io.mapgrid.internal.query.MatchCollector;
import io.mapgrid.internal.query.Paging;
import io.mapgrid.internal.query.PartitionScope;
import io.mapgrid.internal.query.QueryRequest;
import io.mapgrid.internal.query.QueryRequest.Want;
import io.mapgrid.internal.query.QueryRequest.Window;
import io.mapgrid.internal.query.QueryResponse;
import io.mapgrid.internal.query.Ranking;
import io.mapgrid.internal.query.Search;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.stats.MapCounters;
import io.mapgrid.internal.store.StoredMap;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Projection;
import io.mapgrid.spi.Query.Order;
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
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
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

    private final ShardedMap map;
    private final MapCalls calls;
    private final MapCounters counters;
    private final StoredMap store;
    private final QueryDispatcher dispatcher;
    private final Node node;
    private final LimitsConfig limits;
    private final Codec codec;
    private final int[] allPartitions;

    MapQueries(
            ShardedMap map,
            MapCalls calls,
            MapCounters counters,
            StoredMap store,
            QueryDispatcher dispatcher,
            Node node,
            LimitsConfig limits) {
        this.calls = calls;
        this.counters = counters;
        this.store = store;
        this.dispatcher = dispatcher;
        this.node = node;
        this.limits = limits;

        this.map = map;
        this.codec = node.codec();
        this.allPartitions = calls.allPartitions();
    }

    <K, V> Set<K> keySet(Predicate<K, V> predicate, boolean local) {
        Target target = target(predicate, local ? ownedPartitions() : allPartitions);
        Set<K> keys = new LinkedHashSet<>();
        if (target.paging() != null) {
            page(target, target.paging(), false).forEach(entry -> keys.add((K) entry.getKey()));
        } else {
            QueryResponse.forEachItem(ask(target, Want.KEYS, null), in -> keys.add(codec.decodeKey(in.readBytes())));
        }
        return Collections.unmodifiableSet(keys);
    }

    <K, V> Collection<V> values(Predicate<K, V> predicate, boolean local) {
        Target target = target(predicate, local ? ownedPartitions() : allPartitions);
        List<V> values = new ArrayList<>();
        if (target.paging() != null) {
            page(target, target.paging(), true).forEach(entry -> values.add((V) entry.getValue()));
        } else {
            QueryResponse.forEachItem(
                    ask(target, Want.VALUES, null), in -> values.add(codec.decodeValue(in.readBytes())));
        }
        return Collections.unmodifiableList(values);
    }

    <K, V> Set<Map.Entry<K, V>> entrySet(Predicate<K, V> predicate) {
        Target target = target(predicate, allPartitions);
        Set<Map.Entry<K, V>> entries = new LinkedHashSet<>();
        Consumer<Candidate> add = entry -> entries.add((Map.Entry<K, V>) MatchCollector.detached(entry));
        if (target.paging() != null) {
            page(target, target.paging(), false).forEach(add);
        } else {
            QueryResponse.forEachItem(ask(target, Want.ENTRIES, null), in -> add.accept(entry(in)));
        }
        return Collections.unmodifiableSet(entries);
    }

    /** Passes on the keys that match, a batch at a time, with what each entry must still match when its turn comes. */
    <K, V> void forEachKeyBatch(Predicate<K, V> predicate, BiConsumer<List<K>, Predicate<K, V>> action) {
        Target target = unpaged(predicate, "removeAll or executeOnEntries");
        Conditions.checkLimits(target.condition(), limits);
        if (!node.term().oldRelease().isEmpty() && Extractors.areNeededBy(target.condition())) {
            throw new QueryException("removeAll and executeOnEntries cannot use the extractors of grid.maps." + map
                    + ".attributes while the cluster has a member of MapGrid 0.1. Nothing was changed");
        }
        Predicate<K, V> filter = (Predicate<K, V>) (Predicate<?, ?>) target.condition();
        askWithoutLimit(target.condition(), target.partitions(), Want.KEYS, false, found -> {
            List<K> keys = new ArrayList<>();
            QueryResponse.forEachItem(found, in -> keys.add(codec.decodeKey(in.readBytes())));
            for (int from = 0; from < keys.size(); from += KEY_BATCH) {
                action.accept(keys.subList(from, Math.min(keys.size(), from + KEY_BATCH)), filter);
            }
        });
    }

    <K, V, R> @Nullable R aggregate(
            Aggregator<? super Map.Entry<K, V>, R> aggregator, @Nullable Predicate<K, V> predicate) {
        Target target = unpaged(predicate == null ? Conditions.ALL : predicate, "aggregate");
        Bytes given = codec.encodeFunction(aggregator);
        Aggregator<?, R> total = codec.decodeFunction(given);
        Bytes function = (Object) total instanceof AttributeAggregator builtIn ? resolved(builtIn) : given;
        return withDeadline(() -> {
            QueryResponse.forEachItem(ask(target, Want.AGGREGATE, function), in -> {
                CancellableWork.checkCurrent();
                total.combine(codec.decodeFunction(in.readBytes()));
            });
            total.onCombinationFinished();
            return total.aggregate();
        });
    }

    private Bytes resolved(AttributeAggregator copy) {
        copy.resolve(map.extractors());
        return codec.encodeFunction(copy);
    }

    <K, V, R> Collection<R> project(Projection<? super Map.Entry<K, V>, R> given, @Nullable Predicate<K, V> predicate) {
        Projection<?, R> projection =
                AttributeProjection.resolve(Objects.requireNonNull(given, "projection"), map.extractors());
        Target target = target(predicate == null ? Conditions.ALL : predicate, allPartitions);
        List<R> results = new ArrayList<>();
        Paging<Object, Object> paging = target.paging();
        if (paging != null) {
            withDeadline(() -> {
                for (Candidate entry : page(target, paging, false)) {
                    results.add((R) MatchCollector.project(projection, entry));
                }
                return results;
            });
        } else if ((Object) projection instanceof AttributeProjection builtIn && builtIn.isIdentity()) {
            // The owners have these bytes already.
            QueryResponse.forEachItem(
                    ask(target, Want.ENTRIES, null), in -> results.add((R) MatchCollector.detached(entry(in))));
        } else {
            QueryResponse.forEachItem(
                    ask(target, Want.PROJECT, codec.encodeFunction(projection)),
                    in -> results.add(calls.decode(in.readNullableBytes())));
        }
        return Collections.unmodifiableList(results);
    }

    /** Passes on all that match, in one go or else a partition at a time. */
    void askWithoutLimit(
            Condition condition, int[] partitions, Want want, boolean lenient, Consumer<List<QueryResponse>> action) {
        Bytes encoded = encode(condition);
        List<QueryResponse> all;
        try {
            all = ask(partitions, QueryRequest.sequenced(want, encoded, AT_ONCE, lenient));
        } catch (QueryResultSizeExceededException tooManyAtOnce) {
            for (int partition : partitions) {
                action.accept(
                        ask(new int[] {partition}, QueryRequest.sequenced(want, encoded, Long.MAX_VALUE, lenient)));
            }
            return;
        }
        action.accept(all);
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
        QueryRequest request = windowed(target.condition(), window);
        List<Candidate> page = withDeadline(() -> merge(request, window, ask(target.partitions(), request), skipped));
        if (!page.isEmpty()) {
            // A copy of its own, since the caller may change the one in the result.
            Candidate last = page.get(page.size() - 1);
            paging.anchorAt(codec.decodeKey(last.keyBytes()), codec.decodeValue(last.valueBytes()));
        }
        return page;
    }

    /** Owners do not sort for a window that holds more than they may send anyway. */
    QueryRequest windowed(Condition condition, Window window) {
        boolean cuts = window.size() <= resultLimit() || window.anchorKey() != null;
        return QueryRequest.of(Want.ENTRIES, encode(condition), null, resultLimit(), cuts ? window : null);
    }

    List<Candidate> merge(QueryRequest request, Window window, List<QueryResponse> found, long skipped) {
        if (Math.min(window.size(), QueryResponse.count(found)) > request.most()) {
            throw request.tooMany();
        }
        Ranking ranking = window.newRanking(codec);
        QueryResponse.forEachItem(found, in -> ranking.offer(entry(in)));
        return ranking.sorted().stream().skip(skipped).toList();
    }

    private List<QueryResponse> ask(Target target, Want want, @Nullable Bytes function) {
        QueryRequest request = QueryRequest.of(want, encode(target.condition()), function, resultLimit(), null);
        List<QueryResponse> found = ask(target.partitions(), request);
        if (QueryResponse.count(found) > request.most()) {
            throw request.tooMany();
        }
        return found;
    }

    List<QueryResponse> ask(int[] partitions, QueryRequest request) {
        counters.other();
        return withDeadline(() -> {
            try {
                return calls.asQuery(partitions, () -> dispatcher.ask(map, partitions, request));
            } catch (GridSerializationException | QueryException e) {
                if (e instanceof QueryResultSizeExceededException
                        || (node.term().members().size() == 1 && !request.lenient())) {
                    throw e;
                }
                return answerHere(partitions, request);
            }
        });
    }

    /** Gives all the steps of a query one deadline, which starts once the map has been loaded. */
    <T extends @Nullable Object> T withDeadline(Supplier<T> steps) {
        store.awaitLoaded();
        return newWork().run(steps);
    }

    CancellableWork newWork() {
        return dispatcher.newWork(map, CancellableWork.deadlineAfter(limits.callTimeout()));
    }

    /** An owner may lack a class, a field or an extractor that this member has, as in a deploy. Then it sends its entries as they are. */
    private List<QueryResponse> answerHere(int[] partitions, QueryRequest request) {
        Search search = new Search(new ConditionForm(codec).decode(request.condition()), List.of(), map.extractors());
        MatchCollector collector = new MatchCollector(request, codec, map.extractors(), new MatchCollector.Budget());
        QueryRequest everything = QueryRequest.sequenced(Want.ENTRIES, encode(Conditions.ALL), Long.MAX_VALUE, false);
        long[] sequences = new long[allPartitions.length];
        boolean lacksRows = false;
        for (int from = 0; from < partitions.length; from += FETCHED_AT_A_TIME) {
            List<QueryResponse> found = dispatcher.ask(
                    map,
                    Arrays.copyOfRange(partitions, from, Math.min(partitions.length, from + FETCHED_AT_A_TIME)),
                    everything);
            found.forEach(response -> response.raise(sequences));
            lacksRows |= found.stream().anyMatch(QueryResponse::lacksRows);
            QueryResponse.forEachItem(found, in -> {
                CancellableWork.checkCurrent();
                Candidate candidate = entry(in);
                if (request.lenient() ? search.matchesLeniently(candidate) : search.matches(candidate)) {
                    collector.add(candidate);
                }
            });
        }
        return List.of(new QueryResponse(List.of(collector.finish()), QueryResponse.pack(sequences), lacksRows));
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
                return new Target(map.extractors().resolve(rest), partitions, paging);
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
                .filter(index -> node.isSelf(map.partitions()[index].route().owner()))
                .toArray();
    }

    Bytes encode(Condition condition) {
        Conditions.checkLimits(condition, limits);
        return new ConditionForm(codec).encode(condition, limits.valueSize());
    }

    private Candidate entry(In in) {
        return new Candidate(codec, in.readBytes(), in.readBytes());
    }

    long resultLimit() {
        return limits.queryResultSize();
    }
}
