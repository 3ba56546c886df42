package io.mapgrid.internal.query;

import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One attribute of each row of {@link Columns}, in canonical form. Filled by one thread, and then only read. */
final class Column {

    /** A longer text would make the column a second copy of the map. */
    private static final int LONGEST_TEXT = 64;

    /** A double holds each whole number up to here. */
    private static final long LARGEST_EXACT = 1L << 53;

    private final AttributePath path;
    private final int capacity;
    private final AttributeTypes types = new AttributeTypes();

    /** Rows whose attribute is not kept, so that only the entry itself can tell. */
    private final BitSet unknown = new BitSet(0);

    private final BitSet numeric = new BitSet(0);
    private double[] numbers = {};
    private @Nullable Object[] others = {};

    /** Lets equal values share one object, while the column is filled. */
    private Map<Object, Object> distinct = new HashMap<>();

    Column(String attribute, int capacity) {
        this.path = Extractors.NONE.path(attribute);
        this.capacity = capacity;
    }

    void set(int row, Map.Entry<?, ?> entry) {
        try {
            path.anyMatches(entry, (value, inDocument) -> {
                keep(row, value, inDocument);
                return true;
            });
        } catch (RuntimeException | LinkageError | StackOverflowError leftToQueries) {
            unknown.set(row);
        }
    }

    private void keep(int row, @Nullable Object value, boolean inDocument) {
        Object form = value == null ? null : Kind.of(value).canonical(value);
        if (path.hasComputed() || (form != null && !isWorthKeeping(form))) {
            unknown.set(row);
            return;
        }
        types.note(value, inDocument);
        if (form instanceof Number number && isExactAsDouble(number)) {
            numbers = numbers.length == 0 ? new double[capacity] : numbers;
            numbers[row] = number.doubleValue();
            numeric.set(row);
        } else if (form != null) {
            others = others.length == 0 ? Arrays.copyOf(others, capacity) : others;
            others[row] = distinct.computeIfAbsent(form, first -> first);
        }
    }

    /** A value of the user's own type may be large, and may change. */
    private static boolean isWorthKeeping(Object form) {
        return form instanceof String text ? text.length() <= LONGEST_TEXT : Kind.of(form) != Kind.OTHER;
    }

    private static boolean isExactAsDouble(Number form) {
        return form instanceof Long whole ? whole >= -LARGEST_EXACT && whole <= LARGEST_EXACT : form instanceof Double;
    }

    void finish() {
        distinct = Map.of();
    }

    /** Whether the canonical values are all that the test needs. */
    boolean canAnswer(Condition.OnAttribute leaf) {
        return types.needNoConversion(leaf);
    }

    BitSet unknown() {
        return unknown;
    }

    /** The rows that pass the test. What it says of an {@link #unknown} row means nothing. */
    BitSet select(Predicate<@Nullable Object> test, int rows) {
        BitSet passed = new BitSet(rows);
        for (int row = 0; row < rows; row++) {
            if (test.test(valueAt(row))) {
                passed.set(row);
            }
        }
        return passed;
    }

    private @Nullable Object valueAt(int row) {
        if (numeric.get(row)) {
            return numbers[row];
        }
        return others.length == 0 ? null : others[row];
    }
}
