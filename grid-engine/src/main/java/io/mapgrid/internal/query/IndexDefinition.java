package io.mapgrid.internal.query;

import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What an index is on a member, whatever it holds: how to read an entry's index keys, and the count of queries. */
public final class IndexDefinition {

    private static final Logger log = LoggerFactory.getLogger(IndexDefinition.class);

    private final AtomicBoolean warned = new AtomicBoolean();
    private final IndexConfig config;
    private final List<AttributePath> paths;
    private final List<String> attributes;
    private final LongAdder queries = new LongAdder();

    public IndexDefinition(IndexConfig config) {
        this.config = config;
        this.paths = config.getAttributes().stream().map(AttributePath::parse).toList();
        this.attributes = paths.stream().map(AttributePath::toString).toList();
    }

    /** @throws IllegalArgumentException if another index has the same name */
    public static void checkName(IndexConfig config, List<IndexDefinition> known) {
        for (IndexDefinition index : known) {
            if (index.config.getName().equals(config.getName()) && !index.config.equals(config)) {
                throw new IllegalArgumentException(
                        "Cannot add the index " + config + ": there is already " + index.config);
            }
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

    /** The entry's {@linkplain IndexKeys index key}, or for {@code [any]} a set of them; null if it cannot be read. */
    @Nullable
    Object keysOf(Map.Entry<?, ?> entry) {
        try {
            return read(entry);
        } catch (RuntimeException | LinkageError | StackOverflowError e) {
            if (!warned.getAndSet(true)) {
                log.warn(
                        "The index {} cannot read an entry, so each query through it tests that entry: {}",
                        config,
                        e.toString());
            }
            return null;
        }
    }

    private Object read(Map.Entry<?, ?> entry) {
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
