package io.mapgrid.internal.index;

import io.mapgrid.IndexStats;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.query.IndexDefinition;
import io.mapgrid.internal.query.Search;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.IndexType;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A map's indexes on this member: which there are, and the worker that keeps the owned shards' nearly up to date. */
public final class MapIndexes {

    static final String KIND = "index";

    private static final long SWEEP_INTERVAL = 1000;

    private record Stats(long queries, long entries) implements IndexStats {
        @Override
        public long getQueryCount() {
            return queries;
        }

        @Override
        public long getEntryCount() {
            return entries;
        }
    }

    private final ShardedMap map;
    private final Node node;
    private final Lifecycle lifecycle;
    private final AtomicBoolean sweeping = new AtomicBoolean();
    private volatile List<IndexDefinition> definitions;
    private volatile boolean hurried;

    /** Those added at run time, by name. Guarded by its own monitor. */
    private final Map<String, IndexConfig> added = new LinkedHashMap<>();

    private volatile @Nullable OwnedIndex owned;
    private long sweepAt = Long.MIN_VALUE;

    MapIndexes(ShardedMap map, Node node, Lifecycle lifecycle) {
        this.node = node;
        this.lifecycle = lifecycle;

        this.map = map;
        this.definitions = map.definition().settings().indexes().stream()
                .map(index -> new IndexDefinition(index, map.extractors()))
                .toList();
    }

    List<IndexDefinition> definitions() {
        return definitions;
    }

    /** Returns when every member knows of the index. A query that comes before it is built builds its own part. */
    public void add(IndexConfig index) {
        lifecycle.checkOpen();
        IndexDefinition.checkName(index, definitions);
        Bytes value = new Out()
                .writeEnum(index.getType())
                .writeList(index.getAttributes(), (attribute, out) -> out.writeString(attribute))
                .toBytes();
        Futures.join(node.registry().publish(map.registryName(KIND, index.getName()), value));
    }

    void registered(String name, @Nullable Bytes value) {
        synchronized (added) {
            added.compute(name, (same, known) -> value == null ? null : read(name, new In(value)));
            redefined();
        }
    }

    /** A configured index keeps its name against one that is added at run time. */
    void redefined() {
        synchronized (added) {
            List<IndexConfig> configured = map.definition().settings().indexes();
            List<IndexDefinition> known = definitions;
            definitions = Stream.concat(
                            configured.stream(),
                            added.values().stream()
                                    .filter(index -> configured.stream()
                                            .noneMatch(other -> other.getName().equals(index.getName()))))
                    .map(index -> known.stream()
                            .filter(built -> built.config().equals(index))
                            .findAny()
                            .orElseGet(() -> new IndexDefinition(index, map.extractors())))
                    .toList();
            if (!definitions.equals(known)) {
                hurry();
            }
        }
    }

    private static IndexConfig read(String name, In in) {
        return new IndexConfig(
                        in.readEnum(IndexType.values()),
                        in.readList(In::readString).toArray(String[]::new))
                .withName(name);
    }

    /** Null if the indexes cannot narrow the search. */
    @Nullable
    IndexProposal propose(Search search, int[] partitions) {
        return search.canUseIndex() ? owned().propose(search, partitions) : null;
    }

    /** The indexes as they stand, or null if there are none or they are to be made afresh. Never waits. */
    @Nullable
    OwnedIndex built() {
        OwnedIndex known = owned;
        return known != null && !definitions.isEmpty() && isCurrent(known) ? known : null;
    }

    private boolean isCurrent(OwnedIndex index) {
        return index.definitions().equals(definitions) && !index.needsRebuilding();
    }

    /** Starts afresh whenever the definitions have changed, most entries have gone, or an error has damaged it. */
    synchronized OwnedIndex owned() {
        OwnedIndex known = owned;
        if (known == null || !isCurrent(known)) {
            known = new OwnedIndex(map, definitions, this::hurry, node.codec());
            owned = known;
        }
        return known;
    }

    /** Has the next tick start a sweep. */
    private void hurry() {
        hurried = true;
    }

    void tick(long now) {
        if ((hurried || (now >= sweepAt && !definitions.isEmpty())) && !sweeping.get()) {
            hurried = false;
            sweepAt = now + SWEEP_INTERVAL;
            node.workers().execute(sweeping, this::sweep);
        }
    }

    private void sweep() {
        for (Partition partition : map.partitions()) {
            if (!lifecycle.isClosing()) {
                owned().catchUp(partition.index());
            }
        }
    }

    Map<String, IndexStats> stats() {
        Map<String, IndexStats> stats = new LinkedHashMap<>();
        if (!definitions.isEmpty()) {
            LongAdder owned = new LongAdder();
            map.forEachShard(shard ->
                    owned.add(shard.owner() == null ? 0 : shard.entries().size()));
            for (IndexDefinition index : definitions) {
                stats.put(index.config().getName(), new Stats(index.queryCount(), owned.sum()));
            }
        }
        return Collections.unmodifiableMap(stats);
    }
}
