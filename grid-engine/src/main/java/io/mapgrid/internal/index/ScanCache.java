package io.mapgrid.internal.index;

import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.ColumnFilter;
import io.mapgrid.internal.query.Columns;
import io.mapgrid.internal.query.Search;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import java.lang.ref.SoftReference;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Lets a scan leave {@link Columns} with each shard for the scans after it. Writes never update them: they trail the
 * shard by its {@link ChangedKeys}, until those are too many.
 *
 * <p>Making columns nearly doubles a scan's work. So a first scan only starts to watch the shard, and the next makes
 * them if little has changed in between: a scan that comes once, or a shard that is rewritten all the time, never pays.
 */
final class ScanCache {

    /** What one shard keeps. */
    static final class Kept {
        final ChangedKeys changes;

        /** Empty until a scan has filled them, and once the heap has been short. */
        private volatile SoftReference<@Nullable Columns> columns = new SoftReference<>(null);

        private Kept(Shard shard) {
            this.changes = new ChangedKeys(shard, size -> size / STALE_SHARE, () -> {});
            // A reading leaves these out, yet a lock or a use elsewhere may still save one.
            long now = shard.map().clock().now();
            if (shard.entries().nextExpiry() <= now) {
                shard.entries().forEach(entry -> {
                    if (shard.isExpired(entry, now)) {
                        changes.add(entry.key());
                    }
                });
            }
        }
    }

    private record Found(ChangedKeys changes, @Nullable Columns columns) {}

    private record Filling(ShardScan reading, @Nullable Kept kept) {}

    /** Columns last for one to two such spans after the map's last scan. */
    static final long IDLE_SPAN = 5 * 60_000;

    private static final int FEWEST_ENTRIES = 8;

    /** Columns are given up once more than one in so many of the shard's entries has changed. */
    private static final int STALE_SHARE = 8;

    private final ShardedMap map;

    private final AtomicBoolean used = new AtomicBoolean();
    private boolean holding;

    ScanCache(ShardedMap map) {
        this.map = map;
    }

    private static boolean maySpendHeap(MapDefinition settings) {
        return settings.format() != InMemoryFormat.NATIVE
                && switch (settings.eviction().maxSizePolicy()) {
                    case PER_NODE, PER_PARTITION, CLUSTER_WIDE -> true;
                    default -> false;
                };
    }

    /** Null if the cache cannot serve the search. */
    @Nullable
    ColumnFilter filterFor(Search search) {
        return maySpendHeap(map.definition().settings()) ? search.forColumns() : null;
    }

    /** Passes on each entry of a shard that may match, and returns how many those were. */
    int scan(ColumnFilter filter, int partition, QueriedShards shards, Consumer<Candidate> action) {
        used.set(true);
        Found found = find(map.partitions()[partition]);
        Columns columns = found == null ? null : found.columns();
        if (found != null && columns != null && columns.attributes().containsAll(filter.attributes())) {
            List<Bytes> proposed = columns.propose(filter);
            ShardScan reading = shards.read(
                    partition,
                    shard -> proposed == null
                            ? ShardScan.ofAll(shard, shards.codec())
                            : found.changes().read(shard, shards.codec(), proposed));
            return reading == null ? 0 : reading.forEach(action);
        }
        Set<String> attributes = new LinkedHashSet<>(filter.attributes());
        if (columns != null) {
            attributes.addAll(columns.attributes());
        }
        Filling filling =
                shards.read(partition, shard -> new Filling(ShardScan.ofAll(shard, shards.codec()), restart(shard)));
        return filling == null ? 0 : fill(filling.reading(), found == null ? null : filling.kept(), attributes, action);
    }

    /** Null unless the shard has been scanned, and has changed little since. */
    private @Nullable Found find(Partition partition) {
        synchronized (partition) {
            Shard shard = map.shardIn(partition);
            Kept kept = shard == null ? null : IndexedShard.of(shard).scanned;
            return kept == null || kept.changes.hasLostTrack() ? null : new Found(kept.changes, kept.columns.get());
        }
    }

    private static @Nullable Kept restart(Shard shard) {
        IndexedShard.of(shard).dropScanned();
        if (shard.owner() != null && shard.entries().size() >= FEWEST_ENTRIES) {
            IndexedShard.of(shard).scanned = new Kept(shard);
        }
        return IndexedShard.of(shard).scanned;
    }

    private static int fill(
            ShardScan reading, @Nullable Kept kept, Set<String> attributes, Consumer<Candidate> action) {
        if (kept == null) {
            return reading.forEach(action);
        }
        Columns columns = new Columns(attributes, reading.size());
        reading.forEach(candidate -> {
            // First, since the action may give the value to a user's function that changes it.
            columns.add(candidate);
            action.accept(candidate);
        });
        columns.finish();
        kept.columns = new SoftReference<>(columns);
        return reading.size();
    }

    /**
     * Drops the columns of shards that are no longer owned, and all if no scan has come since the call before. For one
     * thread only.
     */
    void dropUnused() {
        boolean wanted = used.getAndSet(false);
        if (holding || wanted) {
            map.forEachShard(shard -> {
                if (!wanted || shard.owner() == null) {
                    IndexedShard.of(shard).dropScanned();
                }
            });
        }
        holding = wanted;
    }
}
