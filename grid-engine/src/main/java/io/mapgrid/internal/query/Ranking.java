package io.mapgrid.internal.query;

import io.mapgrid.internal.partition.CancellableWork;
import io.mapgrid.query.JsonValue;
import io.mapgrid.spi.Query.Order;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the first few of the entries that it is offered. The order is total, since ties are settled by key, and the
 * same on every member, so the caller can merge the owners' rankings with one more.
 */
public final class Ranking {

    /** An entry with the attributes that it is sorted by, read once. */
    private record Ranked(Candidate entry, @Nullable Object[] attributes) {}

    private final AttributeOrder byAttributes;
    private final @Nullable Comparator<Map.Entry<Object, Object>> comparator;
    private final long capacity;
    private final @Nullable Ranked anchor;
    private final PriorityQueue<Ranked> lastFirst = new PriorityQueue<>((a, b) -> compare(b, a));

    /** @param anchor only entries after it are kept */
    public Ranking(
            List<Order> orders,
            @Nullable Comparator<Map.Entry<Object, Object>> comparator,
            @Nullable Candidate anchor,
            long capacity) {
        this.byAttributes = new AttributeOrder(orders);
        this.comparator = comparator;
        this.capacity = capacity;
        this.anchor = anchor == null ? null : rank(anchor);
    }

    public void offer(Candidate entry) {
        Ranked ranked = rank(entry);
        if (capacity == 0 || (anchor != null && compare(ranked, anchor) <= 0)) {
            return;
        }
        if (lastFirst.size() < capacity) {
            lastFirst.add(ranked);
        } else if (compare(ranked, lastFirst.element()) < 0) {
            lastFirst.remove();
            lastFirst.add(ranked);
        }
    }

    public int size() {
        return lastFirst.size();
    }

    public List<Candidate> sorted() {
        List<Ranked> all = new ArrayList<>(lastFirst);
        all.sort(this::compare);
        return all.stream().map(Ranked::entry).toList();
    }

    private Ranked rank(Candidate entry) {
        return new Ranked(entry, byAttributes.attributesOf(entry));
    }

    private int compare(Ranked left, Ranked right) {
        CancellableWork.checkCurrent();
        int result = comparator == null ? 0 : comparator.compare(left.entry(), right.entry());
        if (result == 0) {
            result = byAttributes.compare(left.attributes(), right.attributes());
        }
        if (result == 0) {
            result = compareValues(left.entry().getKey(), right.entry().getKey());
        }
        return result != 0
                ? result
                : left.entry().keyBytes().compareTo(right.entry().keyBytes());
    }

    /** Orders any two values: by kind, then within it. Objects that have no order between them go by class name. */
    static int compareValues(Object left, Object right) {
        Kind kind = Kind.of(left);
        int order = kind.compareTo(Kind.of(right));
        if (order != 0) {
            return order;
        }
        if (left instanceof JsonValue a && right instanceof JsonValue b) {
            return Kind.TEXT.compare(a.getValue(), b.getValue());
        }
        if (kind == Kind.OTHER && !Kind.areComparable(left, right)) {
            return left.getClass().getName().compareTo(right.getClass().getName());
        }
        return kind.compare(kind.canonical(left), kind.canonical(right));
    }
}
