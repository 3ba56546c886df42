package io.mapgrid.spi;

import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.Conditions;
import io.mapgrid.internal.query.SqlParser;
import io.mapgrid.query.Predicate;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Asks a {@link Queryable} for the entries that match a predicate, sorted and cut to a window. Immutable. */
public final class Query {

    /** The limit of a query that has none. */
    public static final int UNLIMITED = Integer.MAX_VALUE;

    /**
     * Sorts by one attribute, in the order of values that {@link Literal} defines. Values of different kinds sort in
     * the order in which it lists the kinds.
     *
     * @param attribute a text that {@link Attribute#parse} reads, without {@code [any]}
     * @param descending whether the greatest value comes first
     * @param ignoreCase whether text is compared after {@link Character#toLowerCase(int)} of each code point; it has no
     *     effect on other values
     * @param nullsFirst whether nulls come before all other values or after them, whatever the direction
     */
    public record Order(String attribute, boolean descending, boolean ignoreCase, boolean nullsFirst) {

        /** Checks the attribute, and spells it as {@link Attribute#toString} does. */
        public Order {
            Attribute parsed = Attribute.parse(attribute);
            if (parsed.steps().contains(Attribute.ANY)) {
                throw new IllegalArgumentException("Cannot sort by '" + attribute + "', which has many values");
            }
            attribute = parsed.toString();
        }

        /** An order in which case counts, and null is the least value. */
        public static Order by(String attribute, boolean descending) {
            return new Order(attribute, descending, false, !descending);
        }
    }

    private final Condition condition;
    private final List<Order> order;
    private final long offset;
    private final int limit;

    private Query(Condition condition, List<Order> order, long offset, int limit) {
        this.condition = condition;
        this.order = order;
        this.offset = offset;
        this.limit = limit;
    }

    /**
     * All entries that match, in the order of their keys.
     *
     * @throws IllegalArgumentException for a paging or partition predicate
     */
    public static Query of(Predicate<?, ?> predicate) {
        return new Query(Conditions.of(predicate), List.of(), 0, UNLIMITED);
    }

    /**
     * As {@link #of} a {@linkplain io.mapgrid.query.Predicates#sql(String, Object...) SQL predicate} whose parameters
     * may be written both ways.
     *
     * @param positional the values of {@code ?}, or of {@code ?1}, {@code ?2} and so on
     * @param named the values of {@code :name}
     * @throws io.mapgrid.QueryException with the position of a syntax error
     */
    public static Query sql(
            String expression,
            List<? extends @Nullable Object> positional,
            Map<String, ? extends @Nullable Object> named) {
        return of(SqlParser.parse(expression, positional, named));
    }

    /**
     * This query in another order, the most significant first. Entries that tie come in one fixed order by key, so
     * successive windows over unchanged data neither repeat nor skip an entry.
     */
    public Query orderedBy(List<Order> order) {
        return new Query(condition, List.copyOf(order), offset, limit);
    }

    /**
     * This query with another window.
     *
     * @param offset how many matches to skip
     * @param limit the most entries to return, or {@link #UNLIMITED}
     * @throws IllegalArgumentException if either is negative
     */
    public Query window(long offset, int limit) {
        if (offset < 0 || limit < 0) {
            throw new IllegalArgumentException("Offset and limit must not be negative: " + offset + ", " + limit);
        }
        return new Query(condition, order, offset, limit);
    }

    /** What an entry must match. */
    public Predicate<?, ?> predicate() {
        return condition;
    }

    /** The attributes that the predicate names, from left to right. A predicate that is your own code names none. */
    public Set<Attribute> attributes() {
        Set<Attribute> attributes = new LinkedHashSet<>();
        Deque<Condition> pending = new ArrayDeque<>(List.of(condition));
        while (!pending.isEmpty()) {
            Condition next = pending.pop();
            if (next instanceof Condition.OnAttribute test) {
                attributes.add(Attribute.parse(test.attribute()));
            }
            for (int i = next.parts().size() - 1; i >= 0; i--) {
                pending.push(next.parts().get(i));
            }
        }
        return Collections.unmodifiableSet(attributes);
    }

    /** The order, the most significant first. */
    public List<Order> order() {
        return order;
    }

    /** How many matches are skipped. */
    public long offset() {
        return offset;
    }

    /** The most entries that are returned, or {@link #UNLIMITED}. */
    public int limit() {
        return limit;
    }

    @Override
    public String toString() {
        return "Query[" + condition + ", order=" + order + ", offset=" + offset + ", limit=" + limit + "]";
    }
}
