package io.mapgrid.internal.query;

import io.mapgrid.internal.query.Condition.And;
import io.mapgrid.internal.query.Condition.Like;
import io.mapgrid.internal.query.Condition.Not;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Or;
import io.mapgrid.internal.query.Condition.Regex;
import io.mapgrid.internal.query.IndexSet.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A condition that tests only indexed attributes, made ready to run on the index keys of a row. It has {@link Filter}'s
 * tests, but decodes no value and runs none of the application's code. For one thread.
 */
final class IndexOnlySearch {

    private final Index[] indexes;

    /** Whether a row has been met whose index keys do not say what its attributes are. */
    private boolean undecided;

    private final @Nullable Predicate<Row> root;

    private IndexOnlySearch(Condition condition, Index[] indexes) {
        this.indexes = indexes;
        this.root = compile(condition);
    }

    /** Null unless the keys of these indexes give the same answer as the values would. */
    static @Nullable IndexOnlySearch of(Condition condition, Index[] indexes) {
        IndexOnlySearch search = new IndexOnlySearch(condition, indexes);
        return search.root == null ? null : search;
    }

    /** The rows that match, or null if only its value can tell for one of them. */
    @Nullable
    List<Row> select(Iterable<Row> rows) {
        List<Row> matches = new ArrayList<>();
        for (Row row : rows) {
            if (root != null && root.test(row)) {
                matches.add(row);
            }
        }
        return undecided ? null : matches;
    }

    private @Nullable Predicate<Row> compile(Condition condition) {
        if (condition instanceof OnAttribute leaf) {
            return compile(leaf);
        }
        if (condition instanceof Not not) {
            Predicate<Row> negated = compile(not.negated());
            return negated == null ? null : negated.negate();
        }
        boolean all = condition instanceof And;
        if (!all && !(condition instanceof Or)) {
            return null;
        }
        Predicate<Row> junction = row -> all;
        for (Condition part : condition.parts()) {
            Predicate<Row> test = compile(part);
            if (test == null) {
                return null;
            }
            junction = all ? junction.and(test) : junction.or(test);
        }
        return junction;
    }

    private @Nullable Predicate<Row> compile(OnAttribute leaf) {
        // The time that a pattern takes grows with the text.
        if (leaf instanceof Like || leaf instanceof Regex) {
            return null;
        }
        for (Object operand : leaf.operands()) {
            if (Kind.of(operand) == Kind.OTHER) {
                return null;
            }
        }
        Predicate<Row> test = null;
        for (int position = 0; position < indexes.length; position++) {
            int column = indexes[position].columnOf(leaf);
            if (column >= 0 && !indexes[position].keysCanAnswer(column, leaf)) {
                return null;
            }
            if (column >= 0 && test == null) {
                test = onKey(position, column, ValueTests.of(leaf, false));
            }
        }
        return test;
    }

    private Predicate<Row> onKey(int position, int column, Predicate<@Nullable Object> test) {
        return row -> {
            Object keys = row.indexKey(position);
            Object key = keys instanceof List<?> composite ? composite.get(column) : keys;
            if (key == null || IndexKeys.isHashed(key)) {
                undecided = true;
                return false;
            }
            return test.test(key == IndexKeys.NULL ? null : key);
        };
    }
}
