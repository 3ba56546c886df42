package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import java.util.ArrayList;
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

    public IndexDefinition(IndexConfig config, Extractors extractors) {
        this.config = config;
        this.attributes = config.getAttributes().stream()
                .map(attribute ->
                        extractors.resolve(AttributePath.parse(attribute).toString()))
                .toList();
        // An argument for an extractor that this member lacks fails each reading, and not the map.
        this.paths = attributes.stream()
                .map(attribute ->
                        Extractors.isExtracted(attribute) ? extractors.path(attribute) : AttributePath.parse(attribute))
                .toList();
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
        return !isComposite() && paths.get(0).isMultiValued();
    }

    /** Whether each entry has one value of this attribute, and no getter that may depend on the time has given one. */
    boolean isSingleAndStored(int column) {
        return !paths.get(column).isMultiValued() && !paths.get(column).hasComputed();
    }

    /** Whether values of this class have all its attributes, as far as declared types tell. */
    boolean fits(Class<?> valueClass) {
        try {
            return paths.stream().allMatch(path -> path.mismatchWith(valueClass) == null);
        } catch (RuntimeException | LinkageError leftToQueries) {
            return false;
        }
    }

    /** The entry's {@linkplain IndexKeys index key}, or for {@code [any]} a set of them; null if it cannot be read. */
    @Nullable
    Object keysOf(Map.Entry<?, ?> entry, AttributeTypes[] types) {
        try {
            return read(entry, types);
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

    private Object read(Map.Entry<?, ?> entry, AttributeTypes[] types) {
        List<Object> keys = new ArrayList<>(paths.size());
        for (int column = 0; column < paths.size(); column++) {
            AttributeTypes seen = types[column];
            paths.get(column).anyMatches(entry, (value, inDocument) -> {
                seen.note(value, inDocument);
                keys.add(IndexKeys.of(value));
                return false;
            });
        }
        if (isMultiValued()) {
            return Set.copyOf(keys);
        }
        if (keys.size() > paths.size()) {
            throw new QueryException("an extractor gave several values, and a composite index takes one");
        }
        return isComposite() ? List.copyOf(keys) : keys.get(0);
    }
}
