package io.mapgrid.internal.executor;

import io.mapgrid.GridException;
import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.MapDefinitions;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;

/** Chooses the member for a task. */
public final class TaskRouter {

    private final Node node;
    private final MapDirectory maps;
    private final MapDefinitions definitions;
    private final AtomicInteger turn = new AtomicInteger();

    public TaskRouter(Node node, MapDirectory maps, MapDefinitions definitions) {
        this.node = node;
        this.maps = maps;
        this.definitions = definitions;
    }

    /** The next in turn of the members that are not stopping and know of tasks. */
    UUID anyMember() {
        Term term = node.term();
        List<UUID> able = term.members().stream()
                .map(Member::id)
                .filter(id -> !term.leaving().contains(id) && !term.oldRelease().contains(id))
                .toList();
        return able.isEmpty() ? node.self() : able.get(Math.floorMod(turn.getAndIncrement(), able.size()));
    }

    /**
     * Creates no map. This member stands in for an owner of release 0.1, as it does for one that lacks the task's class.
     *
     * @param map empty for the maps that no member names
     */
    UUID ownerOf(String map, Bytes key) {
        node.awaitTermStarted();
        ShardedMap known = maps.find(map);
        Partition partition = known != null
                ? known.partitionOf(key)
                : ShardedMap.partitionAmong(
                        node.partitions(definitions
                                .agreement()
                                .definitionOf(map)
                                .location()
                                .lane()),
                        key);
        Route route = partition.route();
        UUID owner = route.owner();
        GridException refusal = partition.refusal(route, true);
        if (refusal != null || owner == null) {
            throw new RejectedExecutionException(
                    "A task was not run, since its key has no owner: "
                            + (refusal != null ? refusal.getMessage() : "no member holds data"),
                    refusal);
        }
        return node.term().oldRelease().contains(owner) ? node.self() : owner;
    }
}
