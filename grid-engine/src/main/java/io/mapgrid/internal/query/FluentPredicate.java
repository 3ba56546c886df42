package io.mapgrid.internal.query;

import io.mapgrid.internal.query.Condition.Operator;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.PredicateBuilder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The builder behind {@link PredicateBuilder}. Each step returns a new one, so parts can be shared and reused. */
@SuppressWarnings({"rawtypes", "unchecked"})
public record FluentPredicate(@Nullable Condition condition) implements PredicateBuilder {

    Condition built() {
        if (condition == null) {
            throw new IllegalStateException(
                    "This builder is empty: use the one that a test of getEntryObject() returns");
        }
        return condition;
    }

    @Override
    public EntryObject getEntryObject() {
        return new Attribute("this");
    }

    @Override
    public PredicateBuilder and(Predicate predicate) {
        Condition other = Conditions.of(predicate);
        return new FluentPredicate(condition == null ? other : Conditions.and(List.of(condition, other)));
    }

    @Override
    public PredicateBuilder or(Predicate predicate) {
        Condition other = Conditions.of(predicate);
        return new FluentPredicate(condition == null ? other : Conditions.or(List.of(condition, other)));
    }

    @Override
    public boolean apply(Map.Entry entry) {
        return built().apply(entry);
    }

    private record Attribute(String path) implements EntryObject {

        @Override
        public EntryObject get(String attribute) {
            return new Attribute(path.equals("this") ? attribute : path + "." + attribute);
        }

        @Override
        public EntryObject key() {
            return new Attribute("__key");
        }

        @Override
        public PredicateBuilder is(String attribute) {
            return get(attribute).equal(true);
        }

        @Override
        public PredicateBuilder isNot(String attribute) {
            return get(attribute).notEqual(true);
        }

        @Override
        public PredicateBuilder equal(@Nullable Object value) {
            return compare(Operator.EQUAL, value);
        }

        @Override
        public PredicateBuilder notEqual(@Nullable Object value) {
            return compare(Operator.NOT_EQUAL, value);
        }

        @Override
        public PredicateBuilder isNull() {
            return equal(null);
        }

        @Override
        public PredicateBuilder isNotNull() {
            return notEqual(null);
        }

        @Override
        public PredicateBuilder greaterThan(Comparable<?> value) {
            return compare(Operator.GREATER, value);
        }

        @Override
        public PredicateBuilder greaterEqual(Comparable<?> value) {
            return compare(Operator.GREATER_OR_EQUAL, value);
        }

        @Override
        public PredicateBuilder lessThan(Comparable<?> value) {
            return compare(Operator.LESS, value);
        }

        @Override
        public PredicateBuilder lessEqual(Comparable<?> value) {
            return compare(Operator.LESS_OR_EQUAL, value);
        }

        @Override
        public PredicateBuilder between(Comparable<?> from, Comparable<?> to) {
            return new FluentPredicate(Conditions.between(path, from, to));
        }

        @Override
        public PredicateBuilder in(@Nullable Object... values) {
            return new FluentPredicate(Conditions.in(path, Arrays.asList(values)));
        }

        private PredicateBuilder compare(Operator operator, @Nullable Object value) {
            return new FluentPredicate(Conditions.compare(path, operator, value));
        }
    }
}
