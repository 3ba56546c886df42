package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.query.Aggregator;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.AbstractMap.SimpleImmutableEntry;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The built-in aggregators. Each takes in the values of one attribute: one for each entry, or any number by [any]. */
@SuppressWarnings({"rawtypes", "serial"}) // They travel by the codec, which needs no field to be Serializable.
public abstract class AttributeAggregator implements Aggregator<Object, Object> {

    /** The type in which a number is returned. */
    public enum ResultType {
        AS_IS,
        INTEGER,
        LONG,
        DOUBLE,
        BIG_INTEGER,
        BIG_DECIMAL
    }

    private String attribute;
    private transient @Nullable AttributePath path;

    private AttributeAggregator(String attribute) {
        this.attribute = AttributePath.parse(attribute).toString();
    }

    /** On a copy of the caller's: makes the attribute mean what it does on this member. */
    public void resolve(Extractors extractors) {
        attribute = extractors.resolve(attribute);
        bind(extractors);
    }

    /** On a copy that another member may have resolved. */
    void bind(Extractors extractors) {
        path = extractors.path(attribute);
    }

    @Override
    public void accumulate(Object input) {
        if (path == null) {
            path = Extractors.NONE.path(attribute);
        }
        Map.Entry<?, ?> entry = (Map.Entry<?, ?>) input;
        if (path.isMultiValued()) {
            path.readAll(entry).forEach(value -> take(entry, value));
        } else {
            take(entry, path.read(entry));
        }
    }

    abstract void take(Map.Entry<?, ?> entry, @Nullable Object value);

    Number number(Object value) {
        if (value instanceof Number number) {
            return number;
        }
        throw new QueryException("'" + attribute + "' is a " + value.getClass().getName() + ", not a number");
    }

    Object convert(Object value, ResultType type) {
        if (type == ResultType.AS_IS) {
            return value;
        }
        if (type == ResultType.DOUBLE) {
            return Numbers.canonical(number(value)).doubleValue();
        }
        BigDecimal exact = Numbers.toDecimal(number(value));
        try {
            if (exact == null) {
                throw new ArithmeticException("not finite");
            }
            return switch (type) {
                case INTEGER -> Integer.valueOf(exact.intValueExact());
                case LONG -> Long.valueOf(exact.longValueExact());
                case BIG_INTEGER -> exact.toBigIntegerExact();
                default -> exact;
            };
        } catch (ArithmeticException e) {
            throw new QueryException("The result for '" + attribute + "', " + value + ", does not fit " + type, e);
        }
    }

    /** Counts nulls too. */
    public static final class Count extends AttributeAggregator {
        private final boolean everyEntryOnce;
        private long count;

        public Count(String attribute) {
            super(attribute);
            everyEntryOnce = attribute.equals("this");
        }

        @Override
        public void accumulate(Object input) {
            if (everyEntryOnce) {
                count++;
            } else {
                super.accumulate(input);
            }
        }

        @Override
        void take(Map.Entry<?, ?> entry, @Nullable Object value) {
            count++;
        }

        @Override
        public void combine(Aggregator other) {
            count += ((Count) other).count;
        }

        @Override
        public Object aggregate() {
            return count;
        }
    }

    public static final class Distinct extends AttributeAggregator {
        private final Set<@Nullable Object> values = new HashSet<>();

        public Distinct(String attribute) {
            super(attribute);
        }

        @Override
        void take(Map.Entry<?, ?> entry, @Nullable Object value) {
            values.add(value);
        }

        @Override
        public void combine(Aggregator other) {
            values.addAll(((Distinct) other).values);
        }

        @Override
        public Object aggregate() {
            return values;
        }
    }

    /** A sum or an average. Where a double is due, each value with a fraction counts as a double. */
    public static final class Sum extends AttributeAggregator {
        private final ResultType type;
        private final boolean average;
        private final boolean truncating;
        private final ExactSum sum = new ExactSum();
        private long count;

        /** @param truncating whether each value loses its fraction first */
        public Sum(String attribute, ResultType type, boolean average, boolean truncating) {
            super(attribute);
            this.type = type;
            this.average = average;
            this.truncating = truncating;
        }

        @Override
        void take(Map.Entry<?, ?> entry, @Nullable Object value) {
            if (value == null) {
                return;
            }
            Number number = number(value);
            count++;
            if (truncating || number instanceof Integer || number instanceof Long) {
                sum.add(number.longValue());
            } else if (type == ResultType.DOUBLE) {
                sum.add(number instanceof Float ? Numbers.canonical(number).doubleValue() : number.doubleValue());
            } else {
                sum.add((BigDecimal) convert(number, ResultType.BIG_DECIMAL));
            }
        }

        @Override
        public void combine(Aggregator other) {
            Sum that = (Sum) other;
            count += that.count;
            sum.add(that.sum);
        }

        @Override
        public @Nullable Object aggregate() {
            if (average && count == 0) {
                return null;
            }
            if (type == ResultType.DOUBLE) {
                return sum.toDouble() / (average ? count : 1);
            }
            BigDecimal exact = sum.toDecimal();
            return average ? exact.divide(BigDecimal.valueOf(count), MathContext.DECIMAL128) : convert(exact, type);
        }
    }

    /** The least or greatest value, or the entry that has it. Ties go by encoded key, whatever order they come in. */
    public static final class Extreme extends AttributeAggregator {
        private final int direction;
        private final @Nullable ResultType type;
        private @Nullable Object best;
        private byte[] bestKey = {};
        private List<Object> keyAndValue = new ArrayList<>();

        /** @param type null for the entry */
        public Extreme(String attribute, boolean greatest, @Nullable ResultType type) {
            super(attribute);
            this.direction = greatest ? 1 : -1;
            this.type = type;
        }

        @Override
        void take(Map.Entry<?, ?> entry, @Nullable Object value) {
            Bytes key = entry instanceof Candidate candidate ? candidate.keyBytes() : Bytes.EMPTY;
            if (beatsBest(value, key)) {
                best = value;
                bestKey = key.toArray();
                if (type == null) {
                    keyAndValue = new ArrayList<>(List.of(entry.getKey(), entry.getValue()));
                }
            }
        }

        private boolean beatsBest(@Nullable Object value, Bytes key) {
            if (value != null && !(value instanceof Comparable<?>)) {
                throw new QueryException(
                        value.getClass().getName() + " is not Comparable, so it has no least or greatest");
            }
            if (value == null || best == null) {
                return value != null;
            }
            int order = Integer.signum(Ranking.compareValues(value, best));
            return order == direction || (order == 0 && key.compareTo(Bytes.of(bestKey)) < 0);
        }

        @Override
        public void combine(Aggregator other) {
            Extreme that = (Extreme) other;
            if (beatsBest(that.best, Bytes.of(that.bestKey))) {
                best = that.best;
                bestKey = that.bestKey;
                keyAndValue = that.keyAndValue;
            }
        }

        @Override
        public @Nullable Object aggregate() {
            if (best == null) {
                return null;
            }
            return type == null
                    ? new SimpleImmutableEntry<>(keyAndValue.get(0), keyAndValue.get(1))
                    : convert(best, type);
        }
    }
}
