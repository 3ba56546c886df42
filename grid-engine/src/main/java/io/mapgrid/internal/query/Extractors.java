package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.query.Condition.And;
import io.mapgrid.internal.query.Condition.Between;
import io.mapgrid.internal.query.Condition.Compare;
import io.mapgrid.internal.query.Condition.In;
import io.mapgrid.internal.query.Condition.IsNull;
import io.mapgrid.internal.query.Condition.Like;
import io.mapgrid.internal.query.Condition.Not;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Or;
import io.mapgrid.internal.query.Condition.Regex;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.ValueExtractor;
import java.util.List;
import java.util.Map;

/**
 * One map's extractors on this member.
 *
 * <p>Members may differ in these during a deploy, and a query means what its caller's member takes it to mean. So the
 * caller <i>resolves</i> each attribute, which marks those that it has an extractor for. An owner uses an extractor for
 * a marked attribute and for no other. If it has none it fails, and never reads a field or a JSON member of that name
 * instead. The mark makes the path malformed, so a member of release 0.1 fails too.
 */
public final class Extractors {

    public static final Extractors NONE = new Extractors(Map.of());

    private static final String MARK = ".";

    private final Map<String, ValueExtractor<?, ?>> byName;

    public Extractors(Map<String, ValueExtractor<?, ?>> byName) {
        this.byName = byName;
    }

    /** Resolving twice does no harm. */
    String resolve(String attribute) {
        if (byName.isEmpty() || isExtracted(attribute)) {
            return attribute;
        }
        String name = AttributePath.parse(attribute).firstName();
        return name != null && byName.containsKey(name) ? MARK + attribute : attribute;
    }

    /** The predicate's tree, with its attributes resolved. */
    public Condition resolve(Predicate<?, ?> predicate) {
        Condition condition = Conditions.of(predicate);
        if (byName.isEmpty()) {
            return condition;
        }
        Conditions.checkNesting(condition, Conditions.DEEPEST);
        return resolveParts(condition);
    }

    /** A filter for a predicate that was given on this member. */
    public Filter filter(Predicate<?, ?> predicate) {
        return Filter.of(resolve(predicate), this);
    }

    private Condition resolveParts(Condition condition) {
        if (condition instanceof OnAttribute leaf) {
            return renamed(leaf, resolve(leaf.attribute()));
        }
        List<Condition> parts =
                condition.parts().stream().map(this::resolveParts).toList();
        if (condition instanceof Not) {
            return new Not(parts.get(0));
        }
        return condition instanceof And ? new And(parts) : condition instanceof Or ? new Or(parts) : condition;
    }

    private static Condition renamed(OnAttribute leaf, String attribute) {
        if (leaf instanceof Compare compare) {
            return new Compare(attribute, compare.operator(), compare.operand());
        }
        if (leaf instanceof Between between) {
            return new Between(attribute, between.from(), between.to());
        }
        if (leaf instanceof Like like) {
            return new Like(attribute, like.pattern(), like.ignoreCase());
        }
        if (leaf instanceof Regex regex) {
            return new Regex(attribute, regex.pattern());
        }
        return leaf instanceof IsNull ? new IsNull(attribute) : new In(attribute, leaf.operands());
    }

    static boolean isExtracted(String resolved) {
        return resolved.startsWith(MARK);
    }

    /** Whether a resolved condition needs an extractor. */
    public static boolean areNeededBy(Condition condition) {
        return condition instanceof OnAttribute leaf
                ? isExtracted(leaf.attribute())
                : condition.parts().stream().anyMatch(Extractors::areNeededBy);
    }

    /** @throws QueryException if the attribute needs an extractor that this member lacks */
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    AttributePath path(String resolved) {
        if (!isExtracted(resolved)) {
            return AttributePath.parse(resolved).withoutExtractor();
        }
        AttributePath path = AttributePath.parse(resolved.substring(MARK.length()));
        ValueExtractor<?, ?> extractor = byName.get(path.firstName());
        if (extractor == null) {
            throw new QueryException("This member has no extractor for the attribute '" + path + "'");
        }
        return path.through((ValueExtractor<Object, Object>) extractor);
    }
}
