package com.example.store;

import static java.util.stream.Collectors.joining;

import io.mapgrid.spi.Attribute;
import io.mapgrid.spi.AttributeTranslator;
import io.mapgrid.spi.Literal;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.spi.QueryableStore;
import io.mapgrid.store.MapStoreAdapter;
import java.lang.reflect.RecordComponent;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Map.Entry;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A store of records as somebody outside would write it. It compares, matches and sorts with code of its own, written
 * from the SPI's Javadoc, and calls each of its filters exact.
 */
class RecordStore extends MapStoreAdapter<Object, Object>
        implements QueryableStore<Object, Object, Predicate<Entry<Object, Object>>> {

    /** How many rows have been handed to the grid. */
    final AtomicLong rowsSent = new AtomicLong();

    private final Class<?> type;
    private final Map<Object, Object> rows;

    RecordStore(Class<?> type, Map<Object, Object> rows) {
        this.type = type;
        this.rows = new ConcurrentSkipListMap<>(rows);
    }

    @Override
    public Object load(Object key) {
        return rows.get(key);
    }

    @Override
    public void store(Object key, Object value) {
        rows.put(key, value);
    }

    @Override
    public Class<?> valueType() {
        return type;
    }

    @Override
    public AttributeTranslator<Predicate<Entry<Object, Object>>> translator(Attribute attribute) {
        Function<Entry<Object, Object>, Object> reader = reader(attribute);
        return reader == null ? null : new Column(reader, rows);
    }

    @Override
    public Predicate<Entry<Object, Object>> and(List<Predicate<Entry<Object, Object>>> filters) {
        return row -> filters.stream().allMatch(filter -> filter.test(row));
    }

    @Override
    public Predicate<Entry<Object, Object>> or(List<Predicate<Entry<Object, Object>>> filters) {
        return row -> filters.stream().anyMatch(filter -> filter.test(row));
    }

    @Override
    public Predicate<Entry<Object, Object>> not(Predicate<Entry<Object, Object>> filter) {
        return filter.negate();
    }

    @Override
    public boolean canSort(Predicate<Entry<Object, Object>> filter, List<Order> order) {
        return order.stream().allMatch(by -> reader(Attribute.parse(by.attribute())) != null);
    }

    @Override
    public Stream<Entry<Object, Object>> rows(
            Predicate<Entry<Object, Object>> filter, List<Order> order, long offset, int limit) {
        Comparator<Entry<Object, Object>> comparator = Comparator.comparingInt(row -> 0);
        for (Order by : order) {
            Comparator<Object> ascending =
                    Comparator.comparing(value -> by.ignoreCase() ? lowerCase(value) : value, RecordStore::compare);
            Comparator<Object> values = by.descending() ? ascending.reversed() : ascending;
            comparator = comparator.thenComparing(
                    reader(Attribute.parse(by.attribute())),
                    by.nullsFirst() ? Comparator.nullsFirst(values) : Comparator.nullsLast(values));
        }
        return rows.entrySet().stream()
                .filter(filter)
                .sorted(comparator.thenComparing(Entry::getKey, RecordStore::compare))
                .skip(offset)
                .limit(limit)
                .peek(row -> rowsSent.incrementAndGet());
    }

    @Override
    public long count(Predicate<Entry<Object, Object>> filter) {
        return rows.entrySet().stream().filter(filter).count();
    }

    @Override
    public boolean mayHaveRows(Predicate<Entry<Object, Object>> filter) {
        return count(filter) > 0;
    }

    private Function<Entry<Object, Object>, Object> reader(Attribute attribute) {
        if (attribute.isOnKey()) {
            return attribute.steps().isEmpty() ? Entry::getKey : null;
        }
        for (RecordComponent component : type.getRecordComponents()) {
            if (attribute.steps().equals(List.of(component.getName()))) {
                return row -> read(component, row.getValue());
            }
        }
        return null;
    }

    private static Object read(RecordComponent component, Object value) {
        try {
            return component.getAccessor().invoke(value);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    private record Column(Function<Entry<Object, Object>, Object> reader, Map<Object, Object> rows)
            implements AttributeTranslator<Predicate<Entry<Object, Object>>> {

        @Override
        public Bounds<Predicate<Entry<Object, Object>>> isNull() {
            return Bounds.exactly(row -> reader.apply(row) == null);
        }

        @Override
        public Bounds<Predicate<Entry<Object, Object>>> in(List<Literal> literals) {
            return where(
                    value -> literals.stream().allMatch(literal -> fits(value, literal)),
                    value -> literals.stream().anyMatch(literal -> compares(value, literal, sign -> sign == 0)));
        }

        @Override
        public Bounds<Predicate<Entry<Object, Object>>> lessThan(Literal literal, boolean inclusive) {
            return where(
                    value -> fits(value, literal),
                    value -> compares(value, literal, sign -> inclusive ? sign <= 0 : sign < 0));
        }

        @Override
        public Bounds<Predicate<Entry<Object, Object>>> greaterThan(Literal literal, boolean inclusive) {
            return where(
                    value -> fits(value, literal),
                    value -> compares(value, literal, sign -> inclusive ? sign >= 0 : sign > 0));
        }

        @Override
        public Bounds<Predicate<Entry<Object, Object>>> like(List<List<String>> segments) {
            Pattern pattern = Pattern.compile(
                    segments.stream()
                            .map(segment -> segment.stream().map(Column::regex).collect(joining()))
                            .collect(joining(".*")),
                    Pattern.DOTALL);
            return where(
                    RecordStore::isText, value -> pattern.matcher(text(value)).matches());
        }

        private static String regex(String item) {
            return item.isEmpty()
                    ? "."
                    : item.codePoints()
                            .mapToObj(point -> "\\x{" + Integer.toHexString(point) + "}")
                            .collect(joining("", "[", "]"));
        }

        private Bounds<Predicate<Entry<Object, Object>>> where(Predicate<Object> fits, Predicate<Object> test) {
            boolean allFit = rows.entrySet().stream()
                    .map(reader)
                    .filter(Objects::nonNull)
                    .allMatch(fits);
            return allFit ? Bounds.exactly(row -> reader.apply(row) != null && test.test(reader.apply(row))) : null;
        }

        private static boolean fits(Object value, Literal literal) {
            return literal.as(value.getClass()) != null;
        }

        private static boolean compares(Object value, Literal literal, IntPredicate sign) {
            Object other = literal.as(value.getClass());
            if (other instanceof String text
                    && text.codePoints().anyMatch(point -> point == 0 || (point >= 0xD800 && point <= 0xDFFF))) {
                throw new IllegalArgumentException("The grid passed text that a database would refuse");
            }
            return sign.test(compare(value, other));
        }
    }

    /** For two values of one kind. */
    @SuppressWarnings("unchecked")
    private static int compare(Object left, Object right) {
        if (left instanceof Number a && right instanceof Number b) {
            return isFinite(a) && isFinite(b)
                    ? decimal(a).compareTo(decimal(b))
                    : Double.compare(isFinite(a) ? 0 : a.doubleValue(), isFinite(b) ? 0 : b.doubleValue());
        }
        if (isText(left) || left instanceof UUID) {
            return Arrays.compare(
                    text(left).codePoints().toArray(), text(right).codePoints().toArray());
        }
        return ((Comparable<Object>) left).compareTo(right);
    }

    private static boolean isFinite(Number number) {
        return number instanceof BigDecimal || Double.isFinite(number.doubleValue());
    }

    private static BigDecimal decimal(Number number) {
        double real = number.doubleValue();
        boolean standsForLong = (number instanceof Double || number instanceof Float)
                && real == Math.rint(real)
                && real >= -0x1p63
                && real < 0x1p63;
        return standsForLong ? BigDecimal.valueOf((long) real) : new BigDecimal(number.toString());
    }

    private static boolean isText(Object value) {
        return value instanceof String || value instanceof Character || value instanceof Enum<?>;
    }

    private static String text(Object value) {
        return value instanceof Enum<?> constant ? constant.name() : value.toString();
    }

    private static Object lowerCase(Object value) {
        return isText(value)
                ? text(value)
                        .codePoints()
                        .mapToObj(point -> Character.toString(Character.toLowerCase(point)))
                        .collect(joining())
                : value;
    }
}
