package io.mapgrid.internal.lock;

import io.mapgrid.GridLock;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapWire;

/** The member's named locks. */
public final class LockService {

    private final Node node;
    private final LockCalls calls;
    private final Holds holds;

    public LockService(
            GridConfig config,
            Node node,
            MapDirectory maps,
            MapWire wire,
            RetriedCommands retried,
            Lifecycle lifecycle) {
        this.node = node;
        this.calls =
                new LockCalls(node, maps, retried, lifecycle, config.limits().callTimeout());
        this.holds = new Holds(node.clock());
        FencingTokens.addReader(wire);
        maps.attach(map -> map.name().equals(ReservedMaps.LOCKS) ? map.hooks().add(new FencingTokens()) : map);
    }

    /** Sends nothing: the lock's first call does. */
    public GridLock get(String name) {
        if (name.isBlank()) {
            throw new IllegalArgumentException("A lock's name cannot be blank");
        }
        return new NamedLock(name, node.codec().encodeKey(name), calls, holds);
    }
}
