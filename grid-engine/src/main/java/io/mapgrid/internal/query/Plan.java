package io.mapgrid.internal.query;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** How indexes can narrow a condition. Whatever matches the condition is among the rows that its plan finds. */
sealed interface Plan {

    /** Each of the options would do, and each member takes the one that finds the fewest rows. */
    record Cheapest(List<Plan> options) implements Plan {}

    record Union(List<Plan> parts) implements Plan {}

    /**
     * @param index its position among the map's indexes
     * @param equalities for the index's first attributes
     * @param range for the attribute after those
     */
    record Lookup(
            int index, List<Equality> equalities, @Nullable Range range) implements Plan {

        /** How many keys it may try. */
        double probes() {
            double probes = 1;
            for (Equality equality : equalities) {
                probes *= equality.operands.size();
            }
            return probes;
        }
    }

    record Bound(Object operand, boolean included) {}

    record Range(@Nullable Bound from, @Nullable Bound to, boolean textOnly) {}

    /** The attribute equals one of some operands, or is null. */
    final class Equality {

        private final List<Object> operands;
        private final boolean isNull;

        private Equality(List<Object> operands, boolean isNull) {
            this.operands = operands;
            this.isNull = isNull;
        }

        static Equality withNull() {
            return new Equality(List.of(), true);
        }

        static Equality withAnyOf(List<Object> operands) {
            return new Equality(operands, false);
        }

        /** The distinct index keys to try where the attribute has had these kinds. */
        List<Object> keys(int kinds, AttributeTypes types) {
            if (isNull) {
                return List.of(IndexKeys.NULL);
            }
            Set<Object> keys = new LinkedHashSet<>();
            for (Kind kind : Kind.values()) {
                if ((kinds & (1 << kind.ordinal())) != 0) {
                    for (Object operand : operands) {
                        types.formsOf(operand, kind).forEach(form -> keys.add(IndexKeys.of(form)));
                    }
                }
            }
            return List.copyOf(keys);
        }
    }
}
