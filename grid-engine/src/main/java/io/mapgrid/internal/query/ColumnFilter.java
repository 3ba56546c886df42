package io.mapgrid.internal.query;

import io.mapgrid.internal.query.Condition.And;
import io.mapgrid.internal.query.Condition.Not;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Or;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A condition made ready for {@link Columns}. It has {@link Filter}'s tests, and runs each down a whole column. */
public final class ColumnFilter {

    private interface Selector {
        BitSet select(Map<String, Column> columns, int rows);
    }

    private final Set<String> attributes = new LinkedHashSet<>();
    private final @Nullable Selector root;
    private final Filter whole;

    private ColumnFilter(Condition condition, Filter whole) {
        this.whole = whole;
        this.root = compile(condition);
    }

    /** Null unless the condition is made only of tests of a few single attributes, some of them of the value. */
    static @Nullable ColumnFilter of(Condition condition, Filter whole) {
        ColumnFilter filter = new ColumnFilter(condition, whole);
        boolean suits = filter.root != null
                && filter.attributes.size() <= Columns.MOST
                && !filter.attributes.stream()
                        .allMatch(attribute -> AttributePath.parse(attribute).isOnKey());
        return suits ? filter : null;
    }

    public Set<String> attributes() {
        return attributes;
    }

    boolean fitsAll(Set<Class<?>> valueClasses) {
        return whole.fitsAll(valueClasses);
    }

    boolean canRunOn(Map<String, Column> columns) {
        return whole.leaves().stream()
                .allMatch(leaf ->
                        Objects.requireNonNull(columns.get(leaf.attribute())).canAnswer(leaf));
    }

    BitSet select(Map<String, Column> columns, int rows) {
        return Objects.requireNonNull(root).select(columns, rows);
    }

    private @Nullable Selector compile(Condition condition) {
        if (condition instanceof OnAttribute leaf) {
            if (Extractors.isExtracted(leaf.attribute())
                    || AttributePath.parse(leaf.attribute()).isMultiValued()) {
                return null;
            }
            attributes.add(leaf.attribute());
            Predicate<@Nullable Object> test = ValueTests.of(leaf, false);
            return (columns, rows) ->
                    Objects.requireNonNull(columns.get(leaf.attribute())).select(test, rows);
        }
        if (condition instanceof Not not) {
            Selector negated = compile(not.negated());
            return negated == null ? null : (columns, rows) -> complement(negated.select(columns, rows), rows);
        }
        boolean junction = condition instanceof And || condition instanceof Or;
        return junction ? junction(condition.parts(), condition instanceof And) : null;
    }

    private @Nullable Selector junction(List<Condition> conditions, boolean all) {
        List<Selector> parts = new ArrayList<>();
        for (Condition condition : conditions) {
            Selector part = compile(condition);
            if (part == null) {
                return null;
            }
            parts.add(part);
        }
        return (columns, rows) -> {
            BitSet selected = new BitSet(rows);
            selected.set(0, rows, all);
            for (Selector part : parts) {
                if (!all) {
                    selected.or(part.select(columns, rows));
                } else if (!selected.isEmpty()) {
                    selected.and(part.select(columns, rows));
                }
            }
            return selected;
        };
    }

    private static BitSet complement(BitSet selected, int rows) {
        selected.flip(0, rows);
        return selected;
    }
}
