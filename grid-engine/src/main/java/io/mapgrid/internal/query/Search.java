package io.mapgrid.internal.query;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One condition on one member: compiled and planned once, and then run against each shard. Thread-safe. */
public final class Search {

    final Filter filter;
    final List<IndexDefinition> indexes;
    final @Nullable Plan plan;

    private final Condition condition;
    private final Set<IndexDefinition> used = ConcurrentHashMap.newKeySet(2);

    public Search(Condition condition, List<IndexDefinition> indexes, Extractors extractors) {
        this.filter = Filter.of(condition, extractors);
        this.condition = condition;
        this.indexes = indexes;
        this.plan = indexes.isEmpty() ? null : Planner.plan(condition, indexes);
    }

    public boolean matches(Map.Entry<?, ?> entry) {
        return filter.test(entry);
    }

    /** An entry that makes the condition fail does not match. */
    public boolean matchesLeniently(Map.Entry<?, ?> entry) {
        try {
            return matches(entry);
        } catch (RuntimeException e) {
            return false;
        }
    }

    public boolean canUseIndex() {
        return plan != null;
    }

    /** Whether the test of one entry may run on without looking at its deadline. */
    public boolean mayNotEnd() {
        return mayNotEnd(condition);
    }

    /** A regular expression can backtrack without reading its text. */
    private static boolean mayNotEnd(Condition condition) {
        return condition instanceof Condition.Custom
                || condition instanceof Condition.Regex
                || condition.parts().stream().anyMatch(Search::mayNotEnd);
    }

    /** Null if {@link Columns} cannot serve this search. */
    public @Nullable ColumnFilter forColumns() {
        return ColumnFilter.of(condition, filter);
    }

    public boolean usedIndex() {
        return !used.isEmpty();
    }

    /** Counts the search once for each index, however many look-ups it served. */
    void served(IndexDefinition index) {
        if (used.add(index)) {
            index.countQuery();
        }
    }
}
