package io.mapgrid.internal.merge;

import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.StoreRecords;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The member's part in healing a split. */
public final class MergeService implements Feature {

    private static final Logger log = LoggerFactory.getLogger(MergeService.class);

    private final Node node;
    private final MapDirectory maps;
    private final PerMap<MapCalls> calls;
    private final MergeOffers offers;

    /** The control thread's. */
    private CompletableFuture<Void> merges = CompletableFuture.completedFuture(null);

    public MergeService(
            Node node,
            MapDirectory maps,
            MapWire wire,
            PerMap<MapCalls> calls,
            RetriedCommands retried,
            StoreRecords records) {
        this.node = node;
        this.maps = maps;
        this.calls = calls;
        this.offers = new MergeOffers(node, records, retried);
        MergeCommands commands = new MergeCommands(records, retried, new MergeDecisions(node, maps));
        maps.attach(map -> map.hooks().add(commands));
        wire.addCommand(7, Merge::read);
    }

    public MergeOffers offers() {
        return offers;
    }

    /** See {@link Host#adoptDiverged}. */
    public void adopt(PartitionShards copy, long fork) {
        Runnable merged = node.safety().merging();
        // One at a time: each holds a worker while the commands that it sends need others.
        merges = merges.thenRunAsync(
                () -> {
                    try {
                        copy.all()
                                .forEach(shard -> offers.offer(
                                                shard,
                                                fork,
                                                !shard.isWhereItsMapIs(),
                                                CompletableFuture.completedFuture(null))
                                        .join());
                    } catch (RuntimeException | Error e) {
                        log.error("Could not merge a partition after a split", e);
                    } finally {
                        copy.release();
                        merged.run();
                    }
                },
                node.workers());
    }

    /** A cache without a store starts empty, as an eviction on one side never reached the other. */
    @Override
    public void termStarted(Term term) {
        if (!term.merged() || !node.isSelf(term.members().get(0).id())) {
            return;
        }
        for (ShardedMap map : maps.all()) {
            if (map.isCache() && !map.hasStore()) {
                Runnable emptied = node.safety().merging();
                calls.of(map)
                        .startEach(calls.of(map).allPartitions(), partition -> new MapCommand.Clear(map.id(), false))
                        .whenComplete((results, failure) -> emptied.run());
            }
        }
    }
}
