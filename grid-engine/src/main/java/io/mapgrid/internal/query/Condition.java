package io.mapgrid.internal.query;

import io.mapgrid.query.Predicate;
import java.util.List;
import java.util.Map;

/**
 * The built-in predicates, as plain data that can be sent, planned and translated for a store. {@link Conditions}
 * makes them and {@link Filter} runs them; the package's description says what they mean.
 */
public sealed interface Condition extends Predicate<Object, Object> {

    /** For a single test; whoever tests many entries keeps a {@link Filter}. */
    @Override
    default boolean apply(Map.Entry<Object, Object> entry) {
        return Filter.of(this).test(entry);
    }

    /** The conditions directly below this one. */
    default List<Condition> parts() {
        return List.of();
    }

    /** A test of one attribute. */
    sealed interface OnAttribute extends Condition {
        /** The path, as {@link AttributePath#toString()} spells it. */
        String attribute();

        /** What the attribute is compared with. A pattern is no operand. */
        default List<Object> operands() {
            return List.of();
        }
    }

    enum Operator {
        EQUAL,
        NOT_EQUAL,
        LESS,
        LESS_OR_EQUAL,
        GREATER,
        GREATER_OR_EQUAL
    }

    record Constant(boolean value) implements Condition {}

    record And(@Override List<Condition> parts) implements Condition {}

    record Or(@Override List<Condition> parts) implements Condition {}

    record Not(Condition negated) implements Condition {
        @Override
        public List<Condition> parts() {
            return List.of(negated);
        }
    }

    record IsNull(@Override String attribute) implements OnAttribute {}

    record Compare(@Override String attribute, Operator operator, Object operand) implements OnAttribute {
        @Override
        public List<Object> operands() {
            return List.of(operand);
        }
    }

    /** Both ends are included. */
    record Between(@Override String attribute, Object from, Object to) implements OnAttribute {
        @Override
        public List<Object> operands() {
            return List.of(from, to);
        }
    }

    /** Matches nothing if there are no operands. */
    record In(@Override String attribute, @Override List<Object> operands) implements OnAttribute {}

    /** In the pattern, % is any text, _ is one code point, and a backslash is followed by a literal %, _ or backslash. */
    record Like(@Override String attribute, String pattern, boolean ignoreCase) implements OnAttribute {}

    /** The pattern is a {@link java.util.regex.Pattern}. */
    record Regex(@Override String attribute, String pattern) implements OnAttribute {}

    /** Holds a name, so that no member loads a class because a query mentions it. */
    record InstanceOf(String className) implements Condition {}

    /** A user's own code, which no index or store can help with. */
    record Custom(Predicate<Object, Object> predicate) implements Condition {}
}
