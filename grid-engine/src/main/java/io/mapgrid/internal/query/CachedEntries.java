package io.mapgrid.internal.query;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.query.IndexConfig;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The entries of a query cache, with their indexes. Look-ups by key take no lock; the rest take this object's. */
public final class CachedEntries {

    private final Codec codec;
    private final Extractors extractors;
    private final List<Map<Bytes, Bytes>> byPartition;
    private IndexSet indexes = new IndexSet(List.of());
    private volatile int size;

    public CachedEntries(Codec codec, Extractors extractors, int partitions) {
        this.extractors = extractors;
        this.codec = codec;
        this.byPartition = Stream.<Map<Bytes, Bytes>>generate(ConcurrentHashMap::new)
                .limit(partitions)
                .toList();
    }

    public int size() {
        return size;
    }

    public @Nullable Bytes get(Bytes key) {
        return partitionOf(key).get(key);
    }

    public List<Bytes> keysIn(int partition) {
        return List.copyOf(byPartition.get(partition).keySet());
    }

    /** Sets a value, or removes it with null, and returns the one before. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only written under the lock.
    public synchronized @Nullable Bytes set(Bytes key, @Nullable Bytes value) {
        Bytes old =
                value == null ? partitionOf(key).remove(key) : partitionOf(key).put(key.compact(), value.compact());
        size += (value == null ? 0 : 1) - (old == null ? 0 : 1);
        if (value == null) {
            indexes.remove(key);
        } else if (!indexes.definitions().isEmpty() && !value.equals(old)) {
            indexes.put(key, new Candidate(codec, key, value));
        }
        return old;
    }

    public synchronized void clear() {
        byPartition.forEach(Map::clear);
        indexes = new IndexSet(List.of());
        size = 0;
    }

    public synchronized void addIndex(IndexConfig config) {
        IndexDefinition.checkName(config, indexes.definitions());
        if (indexes.definitions().stream().noneMatch(index -> index.config().equals(config))) {
            List<IndexDefinition> definitions = new ArrayList<>(indexes.definitions());
            definitions.add(new IndexDefinition(config, extractors));
            IndexSet rebuilt = new IndexSet(definitions);
            all().forEach(entry -> rebuilt.put(entry.keyBytes(), entry));
            indexes = rebuilt;
        }
    }

    /** The entries that match, as they all were at one moment. */
    public List<Candidate> find(Condition condition) {
        Search search;
        List<Candidate> candidates = new ArrayList<>();
        synchronized (this) {
            search = new Search(condition, indexes.definitions(), extractors);
            Collection<Bytes> proposed = indexes.propose(search);
            if (proposed == null) {
                candidates = all();
            } else {
                for (Bytes key : proposed) {
                    candidates.add(new Candidate(codec, key, Objects.requireNonNull(get(key))));
                }
            }
        }
        return candidates.stream().filter(search::matches).toList();
    }

    private List<Candidate> all() {
        List<Candidate> all = new ArrayList<>(size);
        byPartition.forEach(entries -> entries.forEach((key, value) -> all.add(new Candidate(codec, key, value))));
        return all;
    }

    private Map<Bytes, Bytes> partitionOf(Bytes key) {
        return byPartition.get(Math.floorMod(key.partitionHash(), byPartition.size()));
    }
}
