package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.query.Condition.Between;
import io.mapgrid.internal.query.Condition.Compare;
import io.mapgrid.internal.query.Condition.In;
import io.mapgrid.internal.query.Condition.IsNull;
import io.mapgrid.internal.query.Condition.Like;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Operator;
import io.mapgrid.spi.Attribute;
import io.mapgrid.spi.AttributeTranslator;
import io.mapgrid.spi.Literal;
import io.mapgrid.spi.QueryableStore;
import io.mapgrid.spi.QueryableStore.Bounds;
import java.math.BigDecimal;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Turns a condition into a store's filters, by reducing it to the few tests that an {@link AttributeTranslator} has. */
final class ConditionTranslator<F> {

    /** @param declared whether the attribute is sure to have a declared type, so that {@link Conversions} apply */
    private record Given(Object operand, boolean declared) implements Literal {

        @Override
        public @Nullable Object as(Class<?> type) {
            Object form = Conversions.convert(operand, type);
            boolean certain = declared
                    || type.isEnum()
                    || Objects.equals(form, Kind.ofType(type).coerce(operand));
            return certain && form != null && isSendable(form) ? form : null;
        }

        @Override
        public @Nullable BigDecimal asDecimal() {
            return as(Number.class) instanceof Number number ? Numbers.toDecimal(number) : null;
        }
    }

    private final QueryableStore<?, ?, F> store;

    ConditionTranslator(QueryableStore<?, ?, F> store) {
        this.store = store;
    }

    /** Bounds that the database will accept. */
    Bounds<F> translate(Condition condition) {
        Bounds<F> bounds = bounds(condition);
        return store.isTooLarge(isExact(bounds) ? bounds.possible() : doubtful(bounds)) ? unknown() : bounds;
    }

    /** The rows that have to be tested in Java. */
    F doubtful(Bounds<F> bounds) {
        return store.and(List.of(bounds.possible(), store.not(bounds.certain())));
    }

    static boolean isExact(Bounds<?> bounds) {
        return bounds.possible().equals(bounds.certain());
    }

    private Bounds<F> bounds(Condition condition) {
        if (condition instanceof Condition.Constant constant) {
            return Bounds.exactly(constant.value() ? store.and(List.of()) : store.or(List.of()));
        }
        if (condition instanceof Condition.Not not) {
            Bounds<F> negated = bounds(not.negated());
            F possible = store.not(negated.certain());
            return new Bounds<>(possible, isExact(negated) ? possible : store.not(negated.possible()));
        }
        if (condition instanceof Condition.And) {
            return join(condition.parts(), store::and);
        }
        if (condition instanceof Condition.Or) {
            return join(condition.parts(), store::or);
        }
        return condition instanceof OnAttribute test ? boundsOfTest(test) : unknown();
    }

    /** Exact parts give one filter for both bounds, so the result is exact also where filters have no {@code equals}. */
    private Bounds<F> join(List<Condition> conditions, Function<List<F>, F> junction) {
        List<Bounds<F>> parts = conditions.stream().map(this::bounds).toList();
        F possible = junction.apply(parts.stream().map(Bounds::possible).toList());
        return parts.stream().allMatch(ConditionTranslator::isExact)
                ? Bounds.exactly(possible)
                : new Bounds<>(
                        possible,
                        junction.apply(parts.stream().map(Bounds::certain).toList()));
    }

    private Bounds<F> boundsOfTest(OnAttribute test) {
        String path = test.attribute();
        if (Extractors.isExtracted(path) || AttributePath.parse(path).argument() != null) {
            return unknown();
        }
        Attribute attribute = Attribute.parse(path);
        // Before the rewriting, which does not hold for an attribute with many values.
        if (attribute.steps().contains(Attribute.ANY) || !isSendable(path)) {
            return unknown();
        }
        if (test instanceof Between between) {
            return bounds(new Condition.And(List.of(
                    new Compare(path, Operator.GREATER_OR_EQUAL, between.from()),
                    new Compare(path, Operator.LESS_OR_EQUAL, between.to()))));
        }
        if (test instanceof Compare compare && compare.operator() == Operator.NOT_EQUAL) {
            return bounds(new Condition.Not(new Compare(path, Operator.EQUAL, compare.operand())));
        }
        AttributeTranslator<F> translator = store.translator(attribute);
        if (translator == null) {
            return unknown();
        }
        boolean declared = AttributePath.parse(path).isDeclaredIn(store.valueType());
        Bounds<F> bounds = ask(translator, test, declared);
        if (bounds == null && !(test instanceof IsNull)) {
            try {
                bounds = translator.matching(matcher(test, declared));
            } catch (QueryException leftToTheRowsThatMeetIt) {
                return unknown();
            }
        }
        return bounds == null ? unknown() : bounds;
    }

    private static Predicate<Object> matcher(OnAttribute test, boolean declared) {
        AttributePath.Visitor visitor = ValueTests.of(test);
        return value -> visitor.visit(value, !declared);
    }

    private @Nullable Bounds<F> ask(AttributeTranslator<F> translator, OnAttribute test, boolean declared) {
        if (test instanceof IsNull) {
            return translator.isNull();
        }
        if (test instanceof In in && in.operands().stream().allMatch(ConditionTranslator::isSendable)) {
            return translator.in(in.operands().stream()
                    .<Literal>map(operand -> new Given(operand, declared))
                    .toList());
        }
        if (test instanceof Like like && isSendable(like.pattern())) {
            return translator.like(new LikePattern(like.pattern(), like.ignoreCase()).segments());
        }
        if (test instanceof Compare compare && isSendable(compare.operand())) {
            Literal literal = new Given(compare.operand(), declared);
            return switch (compare.operator()) {
                case EQUAL -> translator.in(List.of(literal));
                case LESS -> translator.lessThan(literal, false);
                case LESS_OR_EQUAL -> translator.lessThan(literal, true);
                case GREATER -> translator.greaterThan(literal, false);
                case GREATER_OR_EQUAL -> translator.greaterThan(literal, true);
                case NOT_EQUAL -> throw new IllegalArgumentException("Inequality is translated as a negation");
            };
        }
        return null;
    }

    private Bounds<F> unknown() {
        return new Bounds<>(store.and(List.of()), store.or(List.of()));
    }

    /** Whether it survives the way to a database: half a surrogate pair has no UTF-8, and some refuse a NUL. */
    static boolean isSendable(Object operand) {
        return !(Kind.TEXT.coerce(operand) instanceof String text)
                || text.codePoints().noneMatch(point -> point == 0 || Character.getType(point) == Character.SURROGATE);
    }
}
