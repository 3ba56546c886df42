package io.mapgrid.internal.query;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Some attributes of one shard's entries as a scan found them, so that the next scan need not decode each value. Like
 * an index it only proposes entries. One thread fills and finishes it; after that it never changes.
 */
public final class Columns {

    /** How many attributes are kept of one entry. */
    public static final int MOST = 8;

    private final Map<String, Column> byAttribute = new LinkedHashMap<>();
    private final Set<Class<?>> valueClasses = new HashSet<>(2);
    private final BitSet undecodable = new BitSet(0);
    private final int[] keyOffsets;
    private Out keyWriter = new Out();
    private Bytes keys = Bytes.EMPTY;
    private int rows;

    /** Takes the first {@link #MOST} of the attributes. */
    public Columns(Collection<String> attributes, int capacity) {
        attributes.stream().limit(MOST).forEach(name -> byAttribute.put(name, new Column(name, capacity)));
        this.keyOffsets = new int[capacity];
    }

    public void add(Candidate entry) {
        int row = rows++;
        keyOffsets[row] = keyWriter.size();
        keyWriter.writeBytes(entry.keyBytes());
        try {
            valueClasses.add(entry.getValue().getClass());
        } catch (RuntimeException | LinkageError | StackOverflowError leftToQueries) {
            undecodable.set(row);
            return;
        }
        for (Column column : byAttribute.values()) {
            column.set(row, entry);
        }
    }

    public void finish() {
        keys = keyWriter.toBytes().compact();
        keyWriter = new Out(0);
        byAttribute.values().forEach(Column::finish);
    }

    public Set<String> attributes() {
        return Collections.unmodifiableSet(byAttribute.keySet());
    }

    public int size() {
        return rows;
    }

    /**
     * The keys of all entries that match or might make the search fail, or null if every entry had better be tested.
     * The columns must include the filter's attributes.
     */
    public @Nullable List<Bytes> propose(ColumnFilter filter) {
        if (!filter.fitsAll(valueClasses) || !filter.canRunOn(byAttribute)) {
            return null;
        }
        BitSet proposed;
        try {
            proposed = filter.select(byAttribute, rows);
        } catch (RuntimeException leftToTheScan) {
            return null;
        }
        proposed.or(undecodable);
        byAttribute.forEach((attribute, column) -> {
            if (filter.attributes().contains(attribute)) {
                proposed.or(column.unknown());
            }
        });
        if (proposed.cardinality() > rows / 2) {
            return null;
        }
        List<Bytes> found = new ArrayList<>();
        for (int row = proposed.nextSetBit(0); row >= 0; row = proposed.nextSetBit(row + 1)) {
            found.add(new In(Bytes.of(keys.array(), keyOffsets[row], keys.length() - keyOffsets[row])).readBytes());
        }
        return found;
    }
}
