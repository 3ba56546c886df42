package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import io.mapgrid.spi.QueryableStore;
import io.mapgrid.spi.QueryableStore.Bounds;
import java.lang.reflect.Modifier;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Answers queries from a database whose own language can say only some of what a {@link Condition} means.
 *
 * <p>A condition becomes two filters: one for the rows that possibly match, and one for those that certainly do. Where
 * they are the same, the database does all the work. Otherwise rows are streamed and tested here as a scan would test
 * them, so a weak translation costs time and never changes an answer.
 */
public final class StoreQueries<K, V, F> implements Queryable<K, V> {

    private final QueryableStore<K, V, F> store;
    private final ConditionTranslator<F> translator;
    private final long mostHeld;
    private final Extractors extractors;

    public StoreQueries(QueryableStore<K, V, F> store) {
        this(store, Long.MAX_VALUE, Extractors.NONE);
    }

    private StoreQueries(QueryableStore<K, V, F> store, long mostHeld, Extractors extractors) {
        this.extractors = extractors;
        this.mostHeld = mostHeld;
        this.store = store;
        this.translator = new ConditionTranslator<>(store);
    }

    /**
     * The queries of a map's store, or null if it cannot answer any.
     *
     * @param mostHeld how many rows may be held for sorting
     */
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    public static <K, V> @Nullable Queryable<K, V> of(Object store, long mostHeld, Extractors extractors) {
        return store instanceof QueryableStore<?, ?, ?>
                ? new StoreQueries<>((QueryableStore<K, V, ?>) store, mostHeld, extractors)
                : null;
    }

    @Override
    public List<Map.Entry<K, V>> select(Query query) {
        Condition condition = extractors.resolve(query.predicate());
        Filter filter = filter(condition);
        Bounds<F> bounds = translator.translate(condition);
        long offset = query.offset();
        int limit = query.limit();
        if (limit == 0) {
            return List.of();
        }
        if (!query.order().isEmpty() && !canSort(bounds.possible(), query.order())) {
            try (var rows = rows(bounds.possible(), List.of(), 0, Query.UNLIMITED)) {
                return sortedWindow(rows.filter(filter::test).iterator(), query, mostHeld);
            }
        }
        boolean whole = offset == 0 && limit == Query.UNLIMITED;
        if (ConditionTranslator.isExact(bounds) || (!whole && !store.mayHaveRows(translator.doubtful(bounds)))) {
            try (var rows = rows(bounds.certain(), query.order(), offset, limit)) {
                return rows.toList();
            }
        }
        try (var rows = rows(bounds.possible(), query.order(), 0, Query.UNLIMITED)) {
            return rows.filter(filter::test).skip(offset).limit(limit).toList();
        }
    }

    @Override
    public long count(Predicate<?, ?> predicate) {
        Condition condition = extractors.resolve(predicate);
        Filter filter = filter(condition);
        Bounds<F> bounds = translator.translate(condition);
        long certain = store.count(bounds.certain());
        if (ConditionTranslator.isExact(bounds)) {
            return certain;
        }
        try (var rows = rows(translator.doubtful(bounds), List.of(), 0, Query.UNLIMITED)) {
            return certain + rows.filter(filter::test).count();
        }
    }

    private boolean canSort(F rows, List<Query.Order> order) {
        return order.stream().map(Query.Order::attribute).allMatch(ConditionTranslator::isSendable)
                && store.canSort(rows, order);
    }

    /** The store's rows, up to the deadline of the query. */
    private Stream<Map.Entry<K, V>> rows(F filter, List<Query.Order> order, long offset, int limit) {
        CancellableWork.checkCurrent();
        return store.rows(filter, order, offset, limit).map(row -> {
            CancellableWork.checkCurrent();
            return row;
        });
    }

    /** An unknown attribute is an error also when the rest of the condition leaves no row to try it on. */
    private Filter filter(Condition condition) {
        Filter filter = Filter.of(condition, extractors);
        Class<?> valueType = store.valueType();
        QueryException mismatch =
                valueType != null && Modifier.isFinal(valueType.getModifiers()) ? filter.mismatchWith(valueType) : null;
        if (mismatch != null) {
            throw mismatch;
        }
        return filter;
    }

    /** Holds no more rows than the window's end. They arrive in the order of their keys, which settles ties. */
    public static <E extends Map.Entry<?, ?>> List<E> sortedWindow(Iterator<E> rows, Query query, long mostHeld) {
        record Ranked<T>(T row, @Nullable Object[] attributes, long arrival) {}
        AttributeOrder byAttributes = new AttributeOrder(query.order());
        Comparator<Ranked<E>> order = Comparator.<Ranked<E>, @Nullable Object[]>comparing(
                        Ranked::attributes, byAttributes::compare)
                .thenComparingLong(Ranked::arrival);
        PriorityQueue<Ranked<E>> lastFirst = new PriorityQueue<>(order.reversed());
        for (long arrival = 0; rows.hasNext(); arrival++) {
            E row = rows.next();
            lastFirst.add(new Ranked<>(row, byAttributes.attributesOf(row), arrival));
            if (lastFirst.size() - query.offset() > query.limit()) {
                lastFirst.remove();
            }
            if (lastFirst.size() > mostHeld) {
                throw QueryRequest.tooMany(mostHeld);
            }
        }
        return lastFirst.stream()
                .sorted(order)
                .skip(query.offset())
                .map(Ranked::row)
                .toList();
    }
}
