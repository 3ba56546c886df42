package io.mapgrid.internal.store;

import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import java.util.List;
import java.util.function.Consumer;

/** Shows a map's shards to its write-behind writer. */
final class ShardBacklogs implements WriteBehind.Backlogs {

    private final ShardedMap map;
    private final Node node;
    private final OldReleaseBacklog oldRelease;

    ShardBacklogs(ShardedMap map, Node node, OldReleaseBacklog oldRelease) {
        this.oldRelease = oldRelease;

        this.map = map;
        this.node = node;
    }

    @Override
    public boolean visit(int index, Consumer<Backlog> visitor) {
        Partition serving = map.partitions()[index];
        boolean visited = visit(serving, visitor);
        // Only when all members stop does a shard have an owner before the map has switched to it.
        boolean moving =
                map.placement().location().isMoving() && map.placement().destination(index) != serving;
        return (!moving || visit(map.placement().destination(index), visitor)) && visited;
    }

    private boolean visit(Partition partition, Consumer<Backlog> visitor) {
        synchronized (partition) {
            Shard shard = map.shardIn(partition);
            StoredShard state = shard == null ? null : StoredShard.of(shard);
            StoreOwner stored = state == null ? null : state.owner();
            if (shard == null || stored == null || StoredShard.pendingOf(shard) == null) {
                return true;
            }
            ShardOwner owner = stored.shardOwner();
            // A hand-over waits for no new store call, unless it waits for these very writes or calls do.
            boolean wanted = !owner.ownership().isLeaving()
                    || oldRelease.mustDrain()
                    || (!map.definition().writesBehind() && owner.keyQueues().hasWaiting())
                    || isHeldUpElsewhere(owner);
            boolean open = partition.ownership() != null && !shard.isClosing() && wanted;
            if (open) {
                visitor.accept(stored);
            }
            return open;
        }
    }

    @Override
    public void asUserCode(Runnable call) {
        UserCode.run(map, List.of(), call);
    }

    @Override
    public boolean mustDrain() {
        return oldRelease.mustDrain();
    }

    /** Whether the hand-over has been given up or waits for something that hangs, so that holding these writes back would not help it. */
    private boolean isHeldUpElsewhere(ShardOwner owner) {
        return node.refusesWrites()
                || owner.keyQueues().hasLongClaim()
                || (owner.shard().partition().content() instanceof PartitionShards shards
                        && shards.all().stream().anyMatch(other -> !other.equals(owner.shard()) && other.isStuck()));
    }
}
