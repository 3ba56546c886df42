package io.mapgrid.internal.query;

import io.mapgrid.internal.query.Condition.And;
import io.mapgrid.internal.query.Condition.Between;
import io.mapgrid.internal.query.Condition.Compare;
import io.mapgrid.internal.query.Condition.In;
import io.mapgrid.internal.query.Condition.IsNull;
import io.mapgrid.internal.query.Condition.Like;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Operator;
import io.mapgrid.internal.query.Condition.Or;
import io.mapgrid.internal.query.Plan.Bound;
import io.mapgrid.internal.query.Plan.Equality;
import io.mapgrid.internal.query.Plan.Lookup;
import io.mapgrid.internal.query.Plan.Range;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Lists the ways in which indexes can serve a condition. It keeps no statistics: each member measures the options. */
final class Planner {

    private Planner() {}

    /** Null if only a scan will do. */
    static @Nullable Plan plan(Condition condition, List<IndexDefinition> indexes) {
        if (condition instanceof Or or) {
            List<Plan> parts = new ArrayList<>();
            for (Condition alternative : or.parts()) {
                Plan part = plan(alternative, indexes);
                if (part == null) {
                    return null;
                }
                parts.add(part);
            }
            return new Plan.Union(parts);
        }
        List<Condition> required = condition instanceof And ? condition.parts() : List.of(condition);
        List<Plan> options = new ArrayList<>();
        for (int index = 0; index < indexes.size(); index++) {
            if (indexes.get(index).isMultiValued()) {
                // Two conditions on [any] may be met by different elements, so they cannot share a look-up.
                for (Condition one : required) {
                    addLookup(options, index, indexes.get(index), List.of(one));
                }
            } else {
                addLookup(options, index, indexes.get(index), required);
            }
        }
        for (Condition part : required) {
            Plan union = part instanceof Or ? plan(part, indexes) : null;
            if (union != null) {
                options.add(union);
            }
        }
        // An equality is measured at once, and its size then cuts short the walk through a wide range.
        options.sort(Comparator.comparing(option -> !(option instanceof Lookup lookup && lookup.range() == null)));
        return options.isEmpty() ? null : options.size() == 1 ? options.get(0) : new Plan.Cheapest(options);
    }

    private static void addLookup(List<Plan> options, int position, IndexDefinition index, List<Condition> required) {
        List<Equality> equalities = new ArrayList<>();
        for (String attribute : index.attributes()) {
            Equality equality = null;
            Range range = null;
            for (Condition condition : required) {
                if (condition instanceof OnAttribute leaf && leaf.attribute().equals(attribute)) {
                    equality = equality != null ? equality : equality(leaf);
                    range = narrowed(range, range(leaf));
                }
            }
            if (equality == null) {
                if (index.isSorted() && (range != null || !equalities.isEmpty())) {
                    options.add(new Lookup(position, equalities, range));
                }
                return;
            }
            equalities.add(equality);
        }
        options.add(new Lookup(position, equalities, null));
    }

    private static @Nullable Equality equality(OnAttribute leaf) {
        if (leaf instanceof Compare compare && compare.operator() == Operator.EQUAL) {
            return Equality.withAnyOf(List.of(compare.operand()));
        }
        if (leaf instanceof In in) {
            return Equality.withAnyOf(in.operands());
        }
        if (leaf instanceof Like like && !like.ignoreCase()) {
            LikePattern pattern = new LikePattern(like.pattern(), false);
            return pattern.hasWildcards() ? null : Equality.withAnyOf(List.of(pattern.prefix()));
        }
        return leaf instanceof IsNull ? Equality.withNull() : null;
    }

    private static @Nullable Range range(OnAttribute leaf) {
        if (leaf instanceof Between between) {
            return new Range(bound(between.from(), true), bound(between.to(), true), false);
        }
        if (leaf instanceof Compare compare) {
            return switch (compare.operator()) {
                case LESS -> new Range(null, bound(compare.operand(), false), false);
                case LESS_OR_EQUAL -> new Range(null, bound(compare.operand(), true), false);
                case GREATER -> new Range(bound(compare.operand(), false), null, false);
                case GREATER_OR_EQUAL -> new Range(bound(compare.operand(), true), null, false);
                case EQUAL, NOT_EQUAL -> null;
            };
        }
        if (leaf instanceof Like like && !like.ignoreCase()) {
            String prefix = new LikePattern(like.pattern(), false).prefix();
            return prefix.isEmpty() ? null : new Range(bound(prefix, true), pastAllThatStartWith(prefix), true);
        }
        return null;
    }

    /** In the order of code points, surrogates come after all other characters. */
    private static @Nullable Bound pastAllThatStartWith(String prefix) {
        for (int last = prefix.length() - 1; last >= 0; last--) {
            char c = prefix.charAt(last);
            if (c != Character.MAX_SURROGATE) {
                int next = c == Character.MAX_VALUE ? Character.MIN_SURROGATE : c + 1;
                next = c == Character.MIN_SURROGATE - 1 ? Character.MAX_SURROGATE + 1 : next;
                return bound(prefix.substring(0, last) + (char) next, false);
            }
        }
        return null;
    }

    /** Any bound of either range is right, since both must hold. */
    private static @Nullable Range narrowed(@Nullable Range known, @Nullable Range more) {
        if (known == null || more == null) {
            return known == null ? more : known;
        }
        return new Range(
                known.from() != null ? known.from() : more.from(),
                known.to() != null ? known.to() : more.to(),
                known.textOnly() || more.textOnly());
    }

    private static Bound bound(Object operand, boolean included) {
        return new Bound(operand, included);
    }
}
