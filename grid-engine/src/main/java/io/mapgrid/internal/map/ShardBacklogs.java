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
        Partition partition = map.partitions()[index];
        synchronized (partition) {
            Shard shard = map.shardIn(partition);
            ShardOwner owner = shard == null ? null : shard.owner;
            if (owner == null || owner.pending().size() == 0) {
                return true;
            }
            boolean open = partition.ownership() != null && !owner.ownership().isLeaving();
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
}
