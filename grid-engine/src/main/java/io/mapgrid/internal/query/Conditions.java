package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.query.Condition.Operator;
import io.mapgrid.query.PagingPredicate;
import io.mapgrid.query.Predicate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes well-formed conditions: paths and patterns are checked, nulls become {@code IsNull}, chains stay flat. */
public final class Conditions {

    public static final Condition ALL = new Condition.Constant(true);
    public static final Condition NONE = new Condition.Constant(false);

    /** What recursion over a tree is safe with, whatever the configuration says. */
    static final int DEEPEST = 1000;

    private Conditions() {}

    /**
     * The tree behind a predicate.
     *
     * @throws IllegalArgumentException for a paging or partition predicate, which is more than a condition
     */
    @SuppressWarnings("unchecked")
    public static Condition of(Predicate<?, ?> predicate) {
        Objects.requireNonNull(predicate, "predicate");
        if (predicate instanceof Condition condition) {
            return condition;
        }
        if (predicate instanceof FluentPredicate fluent) {
            return fluent.built();
        }
        if (predicate instanceof PagingPredicate<?, ?>) {
            throw new IllegalArgumentException(
                    "A paging predicate works only as the outermost predicate of keySet, values, entrySet or project");
        }
        if (predicate instanceof PartitionScope<?, ?>) {
            throw new IllegalArgumentException(
                    "A partition predicate works only as the outermost predicate of a query");
        }
        return new Condition.Custom((Predicate<Object, Object>) predicate);
    }

    public static Condition and(List<Condition> conditions) {
        List<Condition> parts = flatten(conditions, Condition.And.class);
        return parts.isEmpty() ? ALL : parts.size() == 1 ? parts.get(0) : new Condition.And(parts);
    }

    public static Condition or(List<Condition> conditions) {
        List<Condition> parts = flatten(conditions, Condition.Or.class);
        return parts.isEmpty() ? NONE : parts.size() == 1 ? parts.get(0) : new Condition.Or(parts);
    }

    private static List<Condition> flatten(List<Condition> conditions, Class<? extends Condition> junction) {
        List<Condition> parts = new ArrayList<>();
        for (Condition condition : conditions) {
            if (junction.isInstance(condition)) {
                parts.addAll(condition.parts());
            } else {
                parts.add(condition);
            }
        }
        return List.copyOf(parts);
    }

    public static Condition not(Condition condition) {
        return new Condition.Not(condition);
    }

    public static Condition compare(String attribute, Operator operator, @Nullable Object operand) {
        String path = spelled(attribute);
        if (operand == null && operator == Operator.EQUAL) {
            return new Condition.IsNull(path);
        }
        if (operand == null && operator == Operator.NOT_EQUAL) {
            return not(new Condition.IsNull(path));
        }
        return new Condition.Compare(path, operator, bound(attribute, operand));
    }

    public static Condition between(String attribute, @Nullable Object from, @Nullable Object to) {
        return new Condition.Between(spelled(attribute), bound(attribute, from), bound(attribute, to));
    }

    public static Condition in(String attribute, Collection<? extends @Nullable Object> operands) {
        String path = spelled(attribute);
        // The list may be huge, and no limit is known yet, so it is copied just once.
        Stream<? extends @Nullable Object> all = operands.stream();
        List<Object> present = operands.stream().anyMatch(Objects::isNull)
                ? all.filter(Objects::nonNull)
                        .<Object>map(Objects::requireNonNull)
                        .toList()
                : all.<Object>map(Objects::requireNonNull).toList();
        // A short list has a class of its own, which shows in the bytes.
        Condition in = new Condition.In(path, present.size() > 2 ? present : List.copyOf(present));
        return present.size() == operands.size() ? in : or(List.of(in, new Condition.IsNull(path)));
    }

    public static Condition like(String attribute, String pattern, boolean ignoreCase) {
        return new Condition.Like(spelled(attribute), LikePattern.normalize(pattern, '\\'), ignoreCase);
    }

    public static Condition regex(String attribute, String pattern) {
        return new Condition.Regex(
                spelled(attribute), new BoundedRegex(PredicateSize.checkPattern(pattern)).toString());
    }

    /** Refuses a tree that is too deep or too large. It does not recurse, so any tree is safe to pass. */
    public static void checkLimits(Condition condition, LimitsConfig limits) {
        check(condition, limits.nesting(), Math.max(limits.valueSize(), PredicateSize.ALWAYS_ALLOWED));
    }

    static void checkNesting(Condition condition, int limit) {
        check(condition, limit, Long.MAX_VALUE);
    }

    private static void check(Condition condition, int nesting, long valueSize) {
        int allowed = Math.min(nesting, DEEPEST);
        PredicateSize size = PredicateSize.within(valueSize);
        List<Condition> level = List.of(condition);
        for (int depth = 1; !level.isEmpty(); depth++) {
            if (depth > allowed) {
                throw new QueryException(tooDeep(allowed));
            }
            List<Condition> below = new ArrayList<>();
            for (Condition part : level) {
                size.addConditions(part.parts().size());
                size.addOperands(part instanceof Condition.In in ? in.operands().size() : 0);
                below.addAll(part.parts());
            }
            level = below;
        }
    }

    static String tooDeep(int limit) {
        return "The predicate is nested more than " + limit + " levels deep (grid.limits.nesting"
                + (limit == DEEPEST ? " cannot allow a predicate more)" : ")");
    }

    private static String spelled(String attribute) {
        return AttributePath.parse(attribute).toString();
    }

    private static Object bound(String attribute, @Nullable Object operand) {
        if (operand == null) {
            throw new IllegalArgumentException("Null has no order, so '" + attribute + "' cannot be compared with it");
        }
        return operand;
    }
}
