package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.query.JsonValue;
import io.mapgrid.spi.Query.Order;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The order of entries by some of their attributes, which are read once for each entry. */
final class AttributeOrder {

    private final List<Order> orders;
    private final List<AttributePath> paths;

    AttributeOrder(List<Order> orders) {
        this.orders = orders;
        this.paths =
                orders.stream().map(o -> AttributePath.parse(o.attribute())).toList();
    }

    @Nullable
    Object[] attributesOf(Map.Entry<?, ?> entry) {
        @Nullable Object[] attributes = new Object[paths.size()];
        for (int i = 0; i < attributes.length; i++) {
            Object value = paths.get(i).read(entry);
            if (value != null) {
                value = Kind.of(value).canonical(value);
                if (!(value instanceof Comparable<?> || value instanceof JsonValue)) {
                    throw new QueryException("Cannot sort by '" + paths.get(i) + "': "
                            + value.getClass().getName()
                            + " is not Comparable; give a comparator or another attribute");
                }
            }
            attributes[i] = orders.get(i).ignoreCase() && value instanceof String text ? Kind.lowerCase(text) : value;
        }
        return attributes;
    }

    int compare(@Nullable Object[] left, @Nullable Object[] right) {
        int result = 0;
        for (int i = 0; result == 0 && i < orders.size(); i++) {
            Object a = left[i];
            Object b = right[i];
            if (a == null || b == null) {
                result = Boolean.compare(b == null, a == null) * (orders.get(i).nullsFirst() ? 1 : -1);
            } else {
                result = orders.get(i).descending() ? Ranking.compareValues(b, a) : Ranking.compareValues(a, b);
            }
        }
        return result;
    }
}
