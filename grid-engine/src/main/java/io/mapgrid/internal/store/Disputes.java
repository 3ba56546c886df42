package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The keys of a shard whose rows a member that is out of reach may still write, and what this side has given the store
 * for them since. When a member vanishes, it has the same pending writes as this one, and may be alive and storing them
 * over newer rows. If it comes back, those rows are written again from here, even for keys that have been removed or
 * evicted. Kept on every copy, under the partition's monitor.
 */
final class Disputes {

    /** Most members that vanish have crashed, so this is not kept for ever. */
    private static final long KEPT_FOR = 3_600_000;

    private static final int MOST_REMOVALS = 1024;

    /** Null for a key that has not changed since. */
    private final Map<Bytes, @Nullable Row> rows = new HashMap<>();

    private long until;

    void open(long now) {
        until = now + KEPT_FOR;
    }

    boolean isOver(long now) {
        return now >= until;
    }

    void add(Bytes key, @Nullable Row row) {
        if (row != null || !rows.containsKey(key)) {
            rows.put(
                    key.compact(),
                    row == null
                            ? null
                            : new Row(
                                    key.compact(),
                                    row.value() == null ? null : row.value().compact(),
                                    row.expiresAt()));
        }
    }

    /** A removal is remembered too, as it leaves no entry from which the other side could learn of it. */
    void stored(Row row) {
        if (rows.containsKey(row.key()) || (row.value() == null && rows.size() < MOST_REMOVALS)) {
            add(row.key(), row);
        }
    }

    @Nullable
    Row rowOf(Bytes key) {
        return rows.get(key);
    }

    Set<Bytes> keys() {
        return rows.keySet();
    }

    List<Row> changedRows() {
        return rows.values().stream().filter(Objects::nonNull).toList();
    }
}
