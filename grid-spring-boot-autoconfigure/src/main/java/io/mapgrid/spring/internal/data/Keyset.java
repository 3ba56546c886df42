package io.mapgrid.spring.internal.data;

import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.Projections;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Query.Order;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.KeysetScrollPosition;
import org.springframework.data.domain.ScrollPosition;

/** Keyset scrolling: the order ends with the id, so that a position's values name one place in it. */
final class Keyset {

    private final Query matches;
    private final KeysetScrollPosition from;
    private final Map<String, Order> order = new LinkedHashMap<>();

    Keyset(Query matches, List<String> idAttributes, KeysetScrollPosition from) {
        this.matches = matches;
        this.from = from;
        for (Order by : matches.order()) {
            if (by.ignoreCase()) {
                throw new IllegalArgumentException("Keyset scrolling cannot ignore the case of '" + by.attribute()
                        + "'. Sort by a property that holds the text in one case, or scroll by offset");
            }
            order.putIfAbsent(by.attribute(), by);
        }
        idAttributes.forEach(id -> order.putIfAbsent(id, Order.by(id, false)));
    }

    /** The matches beyond the position, the nearest first. */
    Query rest() {
        List<Order> travel = order.values().stream()
                .map(by -> from.scrollsBackward()
                        ? new Order(by.attribute(), !by.descending(), false, !by.nullsFirst())
                        : by)
                .toList();
        return (from.isInitial() ? matches : Query.of(Predicates.and(matches.predicate(), beyond(travel))))
                .orderedBy(travel);
    }

    private Predicate<?, ?> beyond(List<Order> travel) {
        Map<String, Object> values = from.getKeys();
        if (!values.keySet().containsAll(order.keySet())) {
            throw new IllegalArgumentException("The position has values for " + values.keySet()
                    + ", but this query needs them for " + order.keySet() + ". Was it made with another Sort?");
        }
        List<Predicate<?, ?>> alternatives = new ArrayList<>();
        Predicate<?, ?> tied = Predicates.alwaysTrue();
        for (Order by : travel) {
            Object value = values.get(by.attribute());
            alternatives.add(Predicates.and(tied, after(by, value)));
            tied = Predicates.and(tied, Predicates.equal(by.attribute(), value));
        }
        return Predicates.or(alternatives.toArray(Predicate<?, ?>[]::new));
    }

    private static Predicate<?, ?> after(Order by, @Nullable Object value) {
        Predicate<?, ?> isNull = Predicates.equal(by.attribute(), null);
        if (value == null) {
            return by.nullsFirst() ? Predicates.not(isNull) : Predicates.alwaysFalse();
        }
        if (!(value instanceof Comparable<?> bound)) {
            throw new IllegalArgumentException("Cannot scroll by '" + by.attribute() + "', since a "
                    + value.getClass().getName() + " has no order");
        }
        Predicate<?, ?> further = by.descending()
                ? Predicates.lessThan(by.attribute(), bound)
                : Predicates.greaterThan(by.attribute(), bound);
        return by.nullsFirst() ? further : Predicates.or(further, isNull);
    }

    <E> List<E> inSortOrder(List<E> nearestFirst) {
        List<E> sorted = new ArrayList<>(nearestFirst);
        if (from.scrollsBackward()) {
            Collections.reverse(sorted);
        }
        return sorted;
    }

    /** Reads the attributes as the owners do when they sort. */
    ScrollPosition positionOf(Map.Entry<?, ?> entry) {
        Map<String, @Nullable Object> values = new LinkedHashMap<>();
        for (String attribute : order.keySet()) {
            values.put(
                    attribute,
                    Projections.<Map.Entry<?, ?>, Object>singleAttribute(attribute)
                            .transform(entry));
        }
        return ScrollPosition.of(values, from.getDirection());
    }
}
