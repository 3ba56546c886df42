package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.query.Condition.Between;
import io.mapgrid.internal.query.Condition.Compare;
import io.mapgrid.internal.query.Condition.In;
import io.mapgrid.internal.query.Condition.Like;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Regex;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Compiles what a condition asks of one value of its attribute. The tests are thread-safe. */
final class ValueTests {

    private ValueTests() {}

    /** For any value that a path reaches. */
    static AttributePath.Visitor of(OnAttribute leaf) {
        if (leaf instanceof Like || leaf instanceof Regex) {
            Predicate<String> matcher = matcher(leaf);
            return (value, inDocument) ->
                    value != null && matchesText(leaf, matcher, value, Conversions.applyTo(value, inDocument));
        }
        Predicate<@Nullable Object> converting = of(leaf, true);
        Predicate<@Nullable Object> plain = of(leaf, false);
        return (value, inDocument) ->
                (value != null && Conversions.applyTo(value, inDocument) ? converting : plain).test(value);
    }

    /** @param converting whether {@link Conversions} apply, so that a value which the test does not fit is an error */
    static Predicate<@Nullable Object> of(OnAttribute leaf, boolean converting) {
        if (leaf instanceof Compare compare) {
            Operand operand = new Operand(leaf.attribute(), compare.operand(), converting);
            return switch (compare.operator()) {
                case EQUAL -> operand::isEqualTo;
                case NOT_EQUAL -> value -> !operand.isEqualTo(value);
                case LESS -> value -> operand.placeOf(value) == -1;
                case LESS_OR_EQUAL -> value -> isAtMost(operand.placeOf(value));
                case GREATER -> value -> operand.placeOf(value) == 1;
                case GREATER_OR_EQUAL -> value -> operand.placeOf(value) >= 0;
            };
        }
        if (leaf instanceof Between between) {
            Operand from = new Operand(leaf.attribute(), between.from(), converting);
            Operand to = new Operand(leaf.attribute(), between.to(), converting);
            return value -> {
                // Both ends are read, so that a mistake in either shows.
                boolean notAbove = isAtMost(to.placeOf(value));
                return from.placeOf(value) >= 0 && notAbove;
            };
        }
        if (leaf instanceof In in) {
            return membership(in, converting);
        }
        if (leaf instanceof Like || leaf instanceof Regex) {
            Predicate<String> matcher = matcher(leaf);
            return value -> value != null && matchesText(leaf, matcher, value, converting);
        }
        return Objects::isNull;
    }

    private static boolean isAtMost(int place) {
        return place == -1 || place == 0;
    }

    private static Predicate<String> matcher(OnAttribute leaf) {
        return leaf instanceof Like like
                ? new LikePattern(like.pattern(), like.ignoreCase())::matches
                : new BoundedRegex(((Regex) leaf).pattern())::matches;
    }

    private static boolean matchesText(OnAttribute leaf, Predicate<String> matcher, Object value, boolean mustBeText) {
        if (Kind.of(value) == Kind.TEXT) {
            return matcher.test((String) Kind.TEXT.canonical(value));
        }
        if (mustBeText) {
            throw new QueryException("'" + leaf.attribute() + "' is a "
                    + value.getClass().getTypeName() + ", and LIKE and REGEX apply only to text");
        }
        return false;
    }

    private static Predicate<@Nullable Object> membership(In in, boolean converting) {
        Map<Object, Set<Object>> known = new ConcurrentHashMap<>();
        return value -> {
            if (value == null) {
                return false;
            }
            Class<?> type = Conversions.typeOf(value);
            Kind kind = Kind.of(value);
            Object group = converting && kind != Kind.OTHER ? type : kind;
            Set<Object> members = known.get(group);
            if (members == null) {
                members = members(in, type, converting);
                known.put(group, members);
            }
            return type.isArray()
                    ? members.stream().anyMatch(operand -> Objects.deepEquals(operand, value))
                    : members.contains(kind.canonical(value));
        };
    }

    private static Set<Object> members(In in, Class<?> type, boolean converting) {
        Set<Object> members = new HashSet<>();
        Kind kind = Kind.ofType(type);
        for (Object operand : in.operands()) {
            Object form = converting ? Conversions.convert(operand, type) : kind.coerce(operand);
            if (form != null) {
                members.add(form);
            } else if (converting) {
                throw Conversions.misfit(in.attribute(), operand, type);
            }
        }
        return members;
    }
}
