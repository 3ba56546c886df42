package io.mapgrid.internal.query;

import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;

/** What the shards of one index share on a member: how to read an entry's index keys, and the count of queries. */
public final class IndexDefinition {

    private final IndexConfig config;
    private final List<AttributePath> paths;
    private final List<String> attributes;
    private final LongAdder queries = new LongAdder();

    /** @throws IllegalArgumentException if a composite index has an attribute with many values */
    public IndexDefinition(IndexConfig config) {
        this.config = config;
        this.paths = config.getAttributes().stream().map(AttributePath::parse).toList();
        this.attributes = paths.stream().map(AttributePath::toString).toList();
        if (isComposite() && paths.stream().anyMatch(AttributePath::isMultiValued)) {
            throw new IllegalArgumentException("The composite index " + config + " cannot have [any] in an attribute");
        }
    }

    public IndexConfig config() {
        return config;
    }

    public long queryCount() {
        return queries.sum();
    }

    void countQuery() {
        queries.increment();
    }

    List<String> attributes() {
        return attributes;
    }

    boolean isSorted() {
        return config.getType() == IndexType.SORTED;
    }

    boolean isComposite() {
        return paths.size() > 1;
    }

    boolean isMultiValued() {
        return paths.get(0).isMultiValued();
    }

    /** The entry's {@linkplain IndexKeys index key}; for an index on {@code [any]}, a set of them. */
    Object keysOf(Map.Entry<?, ?> entry) {
        if (isComposite()) {
            List<Object> columns = new ArrayList<>(paths.size());
            paths.forEach(path -> columns.add(IndexKeys.of(path.read(entry))));
            return List.copyOf(columns);
        }
        if (!isMultiValued()) {
            return IndexKeys.of(paths.get(0).read(entry));
        }
        Set<Object> keys = new HashSet<>();
        paths.get(0).readAll(entry).forEach(value -> keys.add(IndexKeys.of(value)));
        return keys.isEmpty() ? Set.of(IndexKeys.NULL) : Set.copyOf(keys);
    }
}
