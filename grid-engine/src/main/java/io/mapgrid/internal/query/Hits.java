package io.mapgrid.internal.query;

import io.mapgrid.internal.query.IndexSet.Row;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows that a plan proposes. It holds the indexes' own collections, so a plan that loses has copied nothing. */
final class Hits {

    final List<Collection<Row>> groups = new ArrayList<>();
    final List<IndexDefinition> sources = new ArrayList<>();

    private final int room;
    private int size;

    Hits(int room) {
        this.room = room;
    }

    /** Says whether the hits still fit their room. */
    boolean add(@Nullable Collection<Row> rows) {
        if (rows != null) {
            groups.add(rows);
            size += rows.size();
        }
        return size <= room;
    }

    void addAll(Hits other) {
        other.groups.forEach(this::add);
        sources.addAll(other.sources);
    }

    int size() {
        return size;
    }

    int roomLeft() {
        return room - size;
    }

    /** Each row once, in a collection of the caller's own. */
    Collection<Row> rows() {
        Collection<Row> rows = mayRepeat() ? new HashSet<>() : new ArrayList<>(size);
        for (Collection<Row> group : groups) {
            rows.addAll(group);
        }
        return rows;
    }

    private boolean mayRepeat() {
        return groups.size() > 1 && (sources.size() > 1 || sources.get(0).isMultiValued());
    }
}
