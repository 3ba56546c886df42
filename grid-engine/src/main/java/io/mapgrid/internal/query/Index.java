package io.mapgrid.internal.query;

import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.IndexSet.Row;
import io.mapgrid.internal.query.Plan.Bound;
import io.mapgrid.internal.query.Plan.Lookup;
import io.mapgrid.internal.query.Plan.Range;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One index of an {@link IndexSet}. Not thread-safe. */
final class Index {

    private static final List<Kind> KINDS = List.of(Kind.values());

    private final IndexDefinition definition;
    private final Comparator<Object> order;

    /** A key that one row has holds an immutable singleton, a fraction of the size of a hash set. */
    private final Map<Object, Collection<Row>> rowsByKey;

    /** For each attribute, a bit for each kind it has had: those are the kinds that an operand must be read as. */
    private final int[] kinds;

    private final AttributeTypes[] types;

    /** Rows whose attributes could not be read. Every look-up proposes them, and then fails or not as a scan would. */
    private final Set<Row> unreadable = new HashSet<>();

    private boolean fitsAllClasses = true;

    Index(IndexDefinition definition) {
        this.definition = definition;
        this.kinds = new int[definition.attributes().size()];
        this.types = Stream.generate(AttributeTypes::new).limit(kinds.length).toArray(AttributeTypes[]::new);
        this.order = definition.isComposite() ? IndexKeys::compareComposite : IndexKeys::compare;
        this.rowsByKey = definition.isSorted() ? new TreeMap<>(order) : new HashMap<>();
    }

    /** What to {@link #add} the entry under. */
    @Nullable
    Object keysOf(Map.Entry<?, ?> entry) {
        return definition.keysOf(entry, types);
    }

    /** If not, a scan reports an operand that does not fit, which a look-up that finds nothing would hide. */
    boolean suits(Filter filter) {
        for (OnAttribute leaf : filter.leaves()) {
            int column = columnOf(leaf);
            if (column >= 0 && !types[column].suit(leaf)) {
                return false;
            }
        }
        return true;
    }

    /** The place of the test's attribute among this index's, or -1. */
    int columnOf(OnAttribute leaf) {
        return definition.attributes().indexOf(leaf.attribute());
    }

    /** Is told of a class when its first value is indexed. */
    void noteValueClass(Class<?> type) {
        fitsAllClasses = fitsAllClasses && definition.fits(type);
    }

    /** Whether the test gives the same answer for the keys as for the values. Runs none of the application's code. */
    boolean keysCanAnswer(int column, OnAttribute leaf) {
        return fitsAllClasses
                && definition.isSingleAndStored(column)
                && !types[column].includeAnEnum()
                && types[column].needNoConversion(leaf);
    }

    void add(@Nullable Object keys, Row row) {
        if (keys == null) {
            unreadable.add(row);
            return;
        }
        for (Object key : each(keys)) {
            for (int column = 0; column < kinds.length; column++) {
                kinds[column] |= IndexKeys.kindBit(definition.isComposite() ? ((List<?>) key).get(column) : key);
            }
            rowsByKey.merge(key, Set.of(row), Index::joined);
        }
    }

    private static Collection<Row> joined(Collection<Row> known, Collection<Row> added) {
        Collection<Row> rows = known instanceof HashSet<Row> ? known : new HashSet<>(known);
        rows.addAll(added);
        return rows;
    }

    void remove(@Nullable Object keys, Row row) {
        if (keys == null) {
            unreadable.remove(row);
            return;
        }
        for (Object key : each(keys)) {
            rowsByKey.computeIfPresent(key, (same, rows) -> {
                if (rows.size() == 1) {
                    return null;
                }
                rows.remove(row);
                return rows;
            });
        }
    }

    private Set<?> each(Object keys) {
        return definition.isMultiValued() ? (Set<?>) keys : Set.of(keys);
    }

    /** Adds the rows that may match, and says false as soon as they are more than the hits have room for. */
    boolean find(Lookup lookup, Hits hits) {
        if (!unreadable.isEmpty() && !hits.add(unreadable)) {
            return false;
        }
        Range range = lookup.range();
        if (range == null && !definition.isComposite()) {
            for (Object key : lookup.equalities().get(0).keys(kinds[0], types[0])) {
                if (!hits.add(rowsByKey.get(key))) {
                    return false;
                }
            }
            return true;
        }
        return descend(lookup, List.of(), hits);
    }

    private boolean descend(Lookup lookup, List<Object> prefix, Hits hits) {
        int column = prefix.size();
        if (column == kinds.length) {
            return hits.add(rowsByKey.get(prefix));
        }
        if (column < lookup.equalities().size()) {
            for (Object key : lookup.equalities().get(column).keys(kinds[column], types[column])) {
                if (!descend(lookup, append(prefix, key), hits)) {
                    return false;
                }
            }
            return true;
        }
        Range range = lookup.range();
        if (range == null) {
            return addBetween(prefix, true, append(prefix, IndexKeys.TOP), false, hits);
        }
        for (Kind kind : KINDS) {
            if ((kinds[column] & (1 << kind.ordinal())) != 0 && !addRange(prefix, range, kind, hits)) {
                return false;
            }
        }
        return true;
    }

    private boolean addRange(List<Object> prefix, Range range, Kind kind, Hits hits) {
        Object from = key(range.from(), kind, types[prefix.size()], IndexKeys.below(kind));
        Object to = key(range.to(), kind, types[prefix.size()], IndexKeys.above(kind));
        if (from == null || to == null || (range.textOnly() && kind != Kind.TEXT)) {
            return true;
        }
        boolean withFrom = range.from() == null || range.from().included();
        boolean withTo = range.to() == null || range.to().included();
        if (!definition.isComposite()) {
            return addBetween(from, withFrom, to, withTo, hits);
        }
        // Whatever follows a key in later columns lies between that key and that key followed by TOP.
        List<Object> low = withFrom ? append(prefix, from) : append(append(prefix, from), IndexKeys.TOP);
        List<Object> high = withTo ? append(append(prefix, to), IndexKeys.TOP) : append(prefix, to);
        return addBetween(low, true, high, false, hits);
    }

    /** Where a bound lies among the keys of a kind, or null if no value of that kind can satisfy it. */
    private static @Nullable Object key(@Nullable Bound bound, Kind kind, AttributeTypes types, Object edge) {
        if (bound == null) {
            return edge;
        }
        Set<Object> forms = types.formsOf(bound.operand(), kind);
        if (forms.isEmpty()) {
            return null;
        }
        return kind == Kind.OTHER || forms.size() > 1 ? edge : forms.iterator().next();
    }

    private boolean addBetween(Object from, boolean withFrom, Object to, boolean withTo, Hits hits) {
        NavigableMap<Object, Collection<Row>> sorted = (NavigableMap<Object, Collection<Row>>) rowsByKey;
        // A sub-map would descend the tree for each end.
        for (Map.Entry<Object, Collection<Row>> entry :
                sorted.tailMap(from, withFrom).entrySet()) {
            int place = order.compare(entry.getKey(), to);
            if (place > 0 || (place == 0 && !withTo)) {
                break;
            }
            if (!hits.add(entry.getValue())) {
                return false;
            }
        }
        return true;
    }

    private static List<Object> append(List<Object> prefix, Object key) {
        List<Object> longer = new ArrayList<>(prefix);
        longer.add(key);
        return longer;
    }
}
