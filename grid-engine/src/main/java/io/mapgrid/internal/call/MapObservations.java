package io.mapgrid.internal.call;

import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WriteOption;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/** Begins the observation of one map's calls, and names their operations. */
final class MapObservations {

    private final ShardedMap map;
    private final Node node;
    private final Observers observers;

    MapObservations(ShardedMap map, Node node, Observers observers) {
        this.map = map;
        this.node = node;
        this.observers = observers;
    }

    ObservedCall of(MapCommand.Keyed command) {
        return observers.isObserving() ? begin(leaves(command), operationOf(command)) : ObservedCall.NONE;
    }

    ObservedCall ofAll(List<? extends MapCommand.Keyed> commands) {
        return observers.isObserving() && !commands.isEmpty()
                ? begin(commands.stream().anyMatch(this::leaves), operationOf(commands.get(0)) + "All")
                : ObservedCall.NONE;
    }

    ObservedCall ofPartitions(int[] partitions, Supplier<String> operation) {
        return observers.isObserving() && Arrays.stream(partitions).anyMatch(index -> leaves(map.partitions()[index]))
                ? observers.remoteCall(map.name(), operation.get(), false)
                : ObservedCall.NONE;
    }

    private ObservedCall begin(boolean leaves, String operation) {
        if (leaves) {
            return observers.remoteCall(map.name(), operation, map.hasStore());
        }
        return map.hasStore() ? observers.localCall() : ObservedCall.NONE;
    }

    private boolean leaves(MapCommand.Keyed command) {
        return leaves(map.partitionOf(command.key()));
    }

    private boolean leaves(Partition partition) {
        return !node.isSelf(partition.route().owner());
    }

    static String operationOf(MapCommand command) {
        if (command instanceof MapCommand.Write write) {
            boolean memoryOnly = write.has(WriteOption.MEMORY_ONLY);
            if (write.value() == null) {
                return memoryOnly ? "evict" : "remove";
            }
            return memoryOnly || write.has(WriteOption.LOAD_OLD) ? "put" : "set";
        }
        String name = command.getClass().getSimpleName();
        return Character.toLowerCase(name.charAt(0)) + name.substring(1);
    }
}
