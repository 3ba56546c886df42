package io.mapgrid.internal.map;

import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.persistence.Backlog;
import io.mapgrid.internal.persistence.WriteBehind;
import java.util.List;
import java.util.function.Consumer;

/** Shows a map's shards to its write-behind writer. */
final class ShardBacklogs implements WriteBehind.Backlogs {

    private final MapContext map;

    ShardBacklogs(MapContext map) {
        this.map = map;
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
            ShardOwner owner = shard == null ? null : shard.owner;
            if (shard == null || owner == null || shard.pending == null || shard.pending.size() == 0) {
                return true;
            }
            // A hand-over waits for no new store call, unless it waits for these very writes or calls do.
            boolean wanted = !owner.ownership().isLeaving()
                    || map.mustDrain()
                    || (!map.definition().writesBehind() && owner.turns().hasWaiting());
            boolean open = partition.ownership() != null && !shard.closing && wanted;
            if (open) {
                visitor.accept(owner);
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
        return map.mustDrain();
    }
}
