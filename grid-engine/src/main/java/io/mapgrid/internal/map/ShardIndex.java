package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.IndexDefinition;
import io.mapgrid.internal.query.IndexSet;
import io.mapgrid.internal.query.Search;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The indexes of one owned shard. A write only notes its key here, since it may run on a thread of the transport; values
 * are decoded later, by a query or a sweep. A query adds the keys that are still waiting to those that the indexes
 * propose, so it sees the shard as it is and not as it was indexed.
 *
 * <p>This object's monitor guards the indexes and is taken before the partition's, which guards what is waiting.
 */
final class ShardIndex implements Shard.Watcher {

    /** So many waiting keys are worth a worker's while. */
    private static final int MANY = 256;

    private final MapIndexes owner;
    private final Shard shard;
    private IndexSet indexes = new IndexSet(List.of());

    private Set<Bytes> waiting = new HashSet<>();
    private boolean outdated = true;

    /** Whether there is anything to catch up with; read without the partition's monitor. */
    private volatile boolean behind = true;

    ShardIndex(MapIndexes owner, Shard shard) {
        this.owner = owner;
        this.shard = shard;
    }

    @Override
    public void changed(Bytes key) {
        if (!outdated && waiting.add(key.compact())) {
            behind = true;
            if (waiting.size() == MANY) {
                owner.hurry();
            } else if (waiting.size() > MANY + shard.entries.size()) {
                cleared();
            }
        }
    }

    @Override
    public void cleared() {
        waiting = new HashSet<>();
        outdated = true;
        behind = true;
    }

    /** Reads the entries that may match, or all of them if the indexes cannot tell. */
    synchronized @Nullable ShardReading read(Search search, Scatter.OwnedShards shards) {
        catchUp(owner.definitions());
        Collection<Bytes> proposed = indexes.propose(search);
        return shards.read(shard.partition.index(), current -> {
            if (proposed == null || current.watcher != this || outdated) {
                return ShardReading.ofAll(current);
            }
            if (waiting.isEmpty()) {
                return ShardReading.of(current, proposed);
            }
            Set<Bytes> keys = new HashSet<>(proposed);
            keys.addAll(waiting);
            return ShardReading.of(current, keys);
        });
    }

    synchronized void catchUp(List<IndexDefinition> definitions) {
        boolean redefined = !definitions.equals(indexes.definitions());
        if (!behind && !redefined) {
            return;
        }
        IndexSet updated = indexes;
        List<Entry> present = new ArrayList<>();
        List<Bytes> gone = new ArrayList<>();
        synchronized (shard.partition) {
            if (shard.map.shardIn(shard.partition) != shard) {
                return;
            }
            if (outdated || redefined) {
                updated = new IndexSet(definitions);
                shard.entries.forEach(present::add);
            } else {
                for (Bytes key : waiting) {
                    Entry entry = shard.entries.get(key);
                    if (entry == null) {
                        gone.add(key);
                    } else {
                        present.add(entry);
                    }
                }
            }
            waiting = new HashSet<>();
            outdated = false;
            behind = false;
        }
        // Should an Error end this half way, the next call finds no definitions and starts afresh.
        indexes = new IndexSet(List.of());
        gone.forEach(updated::remove);
        for (Entry entry : present) {
            updated.put(entry.key(), new Candidate(shard.map.codec(), entry.key(), entry.value()));
        }
        indexes = updated;
    }
}
