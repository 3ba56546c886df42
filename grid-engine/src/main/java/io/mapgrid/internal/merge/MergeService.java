package io.mapgrid.internal.merge;

import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.StoreRecords;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The member's part in healing a split. */
public final class MergeService implements Feature {

    private record Diverged(PartitionShards copy, long fork, Deque<Shard> left, Runnable merged) {}

    private static final long RETRY_NANOS = 200_000_000;
    private static final Logger log = LoggerFactory.getLogger(MergeService.class);

    private final Node node;
    private final MapDirectory maps;
    private final PerMap<MapCalls> calls;
    private final MergeOffers offers;

    /** One at a time: each holds its thread while the commands that it sends need others. */
    private final Executor merging;

    private volatile boolean closed;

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
        this.merging = node.workers().bounded(1);
        this.offers = new MergeOffers(node, records, retried);
        MergeCommands commands = new MergeCommands(records, retried, new MergeDecisions(node, maps));
        maps.attach(map -> map.hooks().add(commands));
        wire.addCommand(7, Merge::read);
    }

    public MergeOffers offers() {
        return offers;
    }

    /** See {@link Host#adoptDiverged}. */
    public void adopt(PartitionShards copy, long fork, Runnable merged) {
        Runnable safe = node.safety().merging();
        Diverged diverged = new Diverged(copy, fork, new ArrayDeque<>(copy.all()), () -> {
            // Otherwise some of its offers may have failed, and a copy on disk is offered again after the next start.
            if (!node.calls().haveEnded()) {
                merged.run();
            }
            safe.run();
        });
        merging.execute(() -> merge(diverged));
    }

    /** A shard whose offers an error broke off is offered again, as it may hold the only copy of pending writes. */
    private void merge(Diverged diverged) {
        while (!diverged.left().isEmpty() && !closed) {
            try {
                Shard shard = diverged.left().getFirst();
                offers.offer(shard, diverged.fork(), !shard.isWhereItsMapIs(), CompletableFuture.completedFuture(null))
                        .join();
                diverged.left().removeFirst();
            } catch (RuntimeException | Error e) {
                Throwable cause = e instanceof CompletionException && e.getCause() != null ? e.getCause() : e;
                if (cause instanceof OutOfMemoryError) {
                    LockSupport.parkNanos(RETRY_NANOS);
                } else {
                    diverged.left().removeFirst();
                    log.error("Could not merge a map's part of a partition after a split", cause);
                }
            }
        }
        try {
            diverged.copy().release();
        } finally {
            diverged.merged().run();
        }
    }

    @Override
    public void close() {
        closed = true;
    }

    /** A cache without a store starts empty, as an eviction on one side never reached the other. */
    @Override
    public void termStarted(Term term) {
        if (!term.merged() || !node.isSelf(term.members().get(0).id())) {
            return;
        }
        for (ShardedMap map : maps.all()) {
            if (map.isCache() && !map.hasStore()) {
                CompletableFuture<List<Result>> cleared = calls.of(map)
                        .startEach(
                                calls.of(map).allPartitions(),
                                partition -> new MapCommand.Clear(map.id(), false, true));
                Runnable emptied = node.safety().merging();
                cleared.whenComplete((results, failure) -> emptied.run());
            }
        }
    }
}
