package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.query.Condition.Between;
import io.mapgrid.internal.query.Condition.Compare;
import io.mapgrid.internal.query.Condition.In;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Operator;
import io.mapgrid.internal.query.Selection.Order;
import java.lang.reflect.Modifier;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Answers queries from a database whose own language can say only some of what a {@link Condition} means.
 *
 * <p>A condition becomes two filters: one for the rows that possibly match, and one for those that certainly do. Where
 * they are the same, the database does all the work. Otherwise rows are streamed and tested here as a scan would test
 * them, so a weak translation costs time and never changes an answer.
 *
 * @param <F> a filter in the database's language; each is true or false for every row, never unknown
 */
public abstract class PushDown<F> {

    /** Every match is within {@code possible}, and everything within {@code certain} is a match. */
    public record Bounds<F>(F possible, F certain) {

        public static <F> Bounds<F> exactly(F filter) {
            return new Bounds<>(filter, filter);
        }

        boolean isExact() {
            return possible.equals(certain);
        }
    }

    private final Class<?> valueType;

    protected PushDown(Class<?> valueType) {
        this.valueType = valueType;
    }

    /** True for no filters. */
    protected abstract F all(List<F> filters);

    /** False for no filters. */
    protected abstract F any(List<F> filters);

    protected abstract F not(F filter);

    /**
     * Translates one test of a single-valued attribute, or returns null. It is never a {@code Between}, and a {@code
     * Compare} is never for equality, which comes as {@code In}.
     */
    protected abstract @Nullable Bounds<F> translate(AttributePath path, OnAttribute test);

    /** Whether the database would refuse the filter for its size. */
    protected abstract boolean isTooLarge(F filter);

    /** Whether the database gives these rows the order that a scan would. */
    protected abstract boolean canSort(F filter, List<Order> order);

    /** A window of the rows, in an order that it {@linkplain #canSort can sort} and then by key. Closed after use. */
    protected abstract Stream<Map.Entry<Object, Object>> rows(F filter, List<Order> order, long offset, int limit);

    protected abstract long countRows(F filter);

    protected abstract boolean mayHaveRows(F filter);

    /** @see QueryableStore#select */
    public final List<Map.Entry<Object, Object>> select(Selection selection) {
        Filter filter = filter(selection.condition());
        Bounds<F> bounds = sendable(selection.condition());
        long offset = selection.offset();
        int limit = selection.limit();
        if (limit == 0) {
            return List.of();
        }
        if (!selection.order().isEmpty() && !canSort(bounds.possible(), selection.order())) {
            try (var rows = rows(bounds.possible(), List.of(), 0, Selection.UNLIMITED)) {
                return sortedWindow(rows.filter(filter::test).iterator(), selection);
            }
        }
        boolean whole = offset == 0 && limit == Selection.UNLIMITED;
        if (bounds.isExact() || (!whole && !mayHaveRows(doubtful(bounds)))) {
            try (var rows = rows(bounds.certain(), selection.order(), offset, limit)) {
                return rows.toList();
            }
        }
        try (var rows = rows(bounds.possible(), selection.order(), 0, Selection.UNLIMITED)) {
            return rows.filter(filter::test).skip(offset).limit(limit).toList();
        }
    }

    /** @see QueryableStore#count */
    public final long count(Condition condition) {
        Filter filter = filter(condition);
        Bounds<F> bounds = sendable(condition);
        long certain = countRows(bounds.certain());
        if (bounds.isExact()) {
            return certain;
        }
        try (var rows = rows(doubtful(bounds), List.of(), 0, Selection.UNLIMITED)) {
            return certain + rows.filter(filter::test).count();
        }
    }

    /** The test for values that are known beforehand, such as the constants of an enum. */
    public static Predicate<@Nullable Object> valueTest(OnAttribute test) {
        return Filter.valueTest(test);
    }

    /** The code points that equal this one when case is ignored. The first is the one in lower case. */
    public static int[] spellings(int codePoint) {
        int lower = Character.toLowerCase(codePoint);
        return IntStream.concat(
                        IntStream.of(lower),
                        Capitals.BY_LOWER_CASE.getOrDefault(lower, List.of()).stream()
                                .mapToInt(Integer::intValue))
                .toArray();
    }

    /** Whether text survives the way to a database: half a surrogate pair has no UTF-8, and some refuse a NUL. */
    public static boolean isSendable(String text) {
        return text.codePoints().noneMatch(point -> point == 0 || Character.getType(point) == Character.SURROGATE);
    }

    /** An unknown attribute is an error also when the rest of the condition leaves no row to try it on. */
    private Filter filter(Condition condition) {
        Filter filter = Filter.of(condition);
        QueryException mismatch = Modifier.isFinal(valueType.getModifiers()) ? filter.mismatchWith(valueType) : null;
        if (mismatch != null) {
            throw mismatch;
        }
        return filter;
    }

    private Bounds<F> sendable(Condition condition) {
        Bounds<F> bounds = bounds(condition);
        return isTooLarge(bounds.isExact() ? bounds.possible() : doubtful(bounds)) ? unknown() : bounds;
    }

    private Bounds<F> bounds(Condition condition) {
        if (condition instanceof Condition.Constant constant) {
            return Bounds.exactly(constant.value() ? all(List.of()) : any(List.of()));
        }
        if (condition instanceof Condition.Not not) {
            Bounds<F> negated = bounds(not.negated());
            return new Bounds<>(not(negated.certain()), not(negated.possible()));
        }
        if (condition instanceof Condition.And || condition instanceof Condition.Or) {
            List<Bounds<F>> parts = condition.parts().stream().map(this::bounds).toList();
            List<F> possible = parts.stream().map(Bounds::possible).toList();
            List<F> certain = parts.stream().map(Bounds::certain).toList();
            return condition instanceof Condition.And
                    ? new Bounds<>(all(possible), all(certain))
                    : new Bounds<>(any(possible), any(certain));
        }
        return condition instanceof OnAttribute test ? boundsOfTest(test) : unknown();
    }

    private Bounds<F> boundsOfTest(OnAttribute test) {
        String attribute = test.attribute();
        AttributePath path = AttributePath.parse(attribute);
        if (path.isMultiValued()) {
            return unknown();
        }
        if (test instanceof Between between) {
            return bounds(new Condition.And(List.of(
                    new Compare(attribute, Operator.GREATER_OR_EQUAL, between.from()),
                    new Compare(attribute, Operator.LESS_OR_EQUAL, between.to()))));
        }
        if (test instanceof Compare compare && compare.operator() == Operator.EQUAL) {
            return bounds(new In(attribute, List.of(compare.operand())));
        }
        if (test instanceof Compare compare && compare.operator() == Operator.NOT_EQUAL) {
            return bounds(new Condition.Not(new In(attribute, List.of(compare.operand()))));
        }
        Bounds<F> translated = translate(path, test);
        return translated == null ? unknown() : translated;
    }

    private Bounds<F> unknown() {
        return new Bounds<>(all(List.of()), any(List.of()));
    }

    private F doubtful(Bounds<F> bounds) {
        return all(List.of(bounds.possible(), not(bounds.certain())));
    }

    /** Holds no more rows than the window's end. They arrive in the order of their keys, which settles ties. */
    private static List<Map.Entry<Object, Object>> sortedWindow(
            Iterator<Map.Entry<Object, Object>> rows, Selection selection) {
        record Ranked(
                Map.Entry<Object, Object> row, @Nullable Object[] attributes, long arrival) {}
        Sorting sorting = new Sorting(selection.order());
        Comparator<Ranked> order =
                Comparator.comparing(Ranked::attributes, sorting::compare).thenComparingLong(Ranked::arrival);
        PriorityQueue<Ranked> lastFirst = new PriorityQueue<>(order.reversed());
        for (long arrival = 0; rows.hasNext(); arrival++) {
            Map.Entry<Object, Object> row = rows.next();
            lastFirst.add(new Ranked(row, sorting.attributesOf(row), arrival));
            if (lastFirst.size() - selection.offset() > selection.limit()) {
                lastFirst.remove();
            }
        }
        return lastFirst.stream()
                .sorted(order)
                .skip(selection.offset())
                .map(Ranked::row)
                .toList();
    }

    private static final class Capitals {
        static final Map<Integer, List<Integer>> BY_LOWER_CASE = IntStream.rangeClosed(0, Character.MAX_CODE_POINT)
                .filter(point -> Character.toLowerCase(point) != point)
                .boxed()
                .collect(Collectors.groupingBy(point -> Character.toLowerCase(point)));
    }
}
