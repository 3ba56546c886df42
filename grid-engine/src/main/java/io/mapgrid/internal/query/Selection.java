package io.mapgrid.internal.query;

import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Query;
import java.util.List;

/**
 * The entries that match a condition, sorted and cut to a window.
 *
 * @param order the most significant first; with or without it, ties keep one fixed order by key
 * @param offset how many entries to skip
 * @param limit the most entries to return, or {@link #UNLIMITED}
 */
public record Selection(Condition condition, List<Order> order, long offset, int limit) {

    public static final int UNLIMITED = Integer.MAX_VALUE;

    /** @param nullsFirst where nulls go in the result, whatever the direction */
    public record Order(String attribute, boolean descending, boolean ignoreCase, boolean nullsFirst) {

        public Order {
            AttributePath path = AttributePath.parse(attribute);
            if (path.isMultiValued()) {
                throw new IllegalArgumentException("Cannot sort by '" + attribute + "', which has many values");
            }
            attribute = path.toString();
        }

        /** Case counts, and null is the least value. */
        public static Order by(String attribute, boolean descending) {
            return new Order(attribute, descending, false, !descending);
        }
    }

    public Selection {
        order = List.copyOf(order);
        if (offset < 0 || limit < 0) {
            throw new IllegalArgumentException("Offset and limit must not be negative: " + offset + ", " + limit);
        }
    }

    public static Selection of(Query query) {
        List<Order> order = query.order().stream()
                .map(by -> new Order(by.attribute(), by.descending(), by.ignoreCase(), by.nullsFirst()))
                .toList();
        return new Selection(Conditions.of(query.predicate()), order, query.offset(), query.limit());
    }

    /** All that match. */
    public static Selection of(Predicate<?, ?> predicate) {
        return new Selection(Conditions.of(predicate), List.of(), 0, UNLIMITED);
    }

    public Selection orderedBy(List<Order> order) {
        return new Selection(condition, order, offset, limit);
    }

    public Selection window(long offset, int limit) {
        return new Selection(condition, order, offset, limit);
    }
}
