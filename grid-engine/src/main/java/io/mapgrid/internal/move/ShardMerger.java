package io.mapgrid.internal.move;

import io.mapgrid.internal.shard.Shard;
import java.util.concurrent.CompletableFuture;

/** Merges into its map what a split has left in a shard of a lane that the map no longer lives in. */
public interface ShardMerger {

    /**
     * Under the partition's monitor. The future is done already if the shard has nothing newer than the fork.
     *
     * @param start nothing is sent before it completes
     */
    CompletableFuture<Void> merge(Shard shard, long fork, CompletableFuture<Void> start);
}
