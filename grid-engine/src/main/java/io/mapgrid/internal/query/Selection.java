package io.mapgrid.internal.query;

import io.mapgrid.spi.Query;
import java.util.List;

/** A {@link Query} as the engine runs it, with its order in the form that is sent to the owners. */
public record Selection(Condition condition, List<Order> order, long offset, int limit) {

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

    public static Selection of(Query query) {
        List<Order> order = query.order().stream()
                .map(by -> new Order(by.attribute(), by.descending(), by.ignoreCase(), by.nullsFirst()))
                .toList();
        return new Selection(Conditions.of(query.predicate()), order, query.offset(), query.limit());
    }
}
