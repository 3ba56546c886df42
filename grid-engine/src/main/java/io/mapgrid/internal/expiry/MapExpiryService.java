package io.mapgrid.internal.expiry;

import io.mapgrid.GridException;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/** The member's part in the expiry of whole maps. */
public final class MapExpiryService implements Feature {

    private static final long REPAIR_AGAIN = 1000;

    private final Node node;
    private final PerMap<ExpiringShards> shards;
    private final PerMap<MapCalls> calls;

    /** The maps that have a deadline in a shard that this member owns. */
    private final Set<ExpiringShards> watched = ConcurrentHashMap.newKeySet();

    /** The maps whose shards may differ in their setting, each with the time at which to see to that. */
    private final Map<ExpiringShards, Long> toRepair = new ConcurrentHashMap<>();

    private final AtomicBoolean expiring = new AtomicBoolean();
    private volatile boolean besideOldRelease;

    public MapExpiryService(Node node, MapDirectory maps, MapWire wire, PerMap<MapCalls> calls) {
        this.node = node;
        this.calls = calls;
        this.shards = maps.attach(map -> map.hooks().add(new ExpiringShards(map, node, this)));
        ExpiryCommand.addReaders(wire);
        wire.addChange(ExpiryChange.KIND, ExpiryChange::read);
    }

    public MapExpiry of(ShardedMap map) {
        return new MapExpiry(map, calls.of(map), this);
    }

    boolean isBesideOldRelease() {
        return besideOldRelease;
    }

    void checkRelease(ShardedMap map) {
        if (besideOldRelease) {
            throw new GridException("Map '" + map + "' cannot expire as a whole while a member runs MapGrid 0.1."
                    + " Upgrade that member");
        }
    }

    void watch(ExpiringShards map) {
        watched.add(map);
    }

    @Override
    public void termAgreed(Term term) {
        besideOldRelease = !term.oldRelease().isEmpty();
        if (besideOldRelease) {
            shards.all().forEach(ExpiringShards::cancel);
        }
    }

    @Override
    public void termStarted(Term term) {
        shards.all().filter(ExpiringShards::hasDeadline).forEach(map -> toRepair.put(map, 0L));
    }

    @Override
    public void tick(long now) {
        toRepair.forEach((map, time) -> {
            if (now >= time && toRepair.remove(map, time)) {
                node.workers().execute(() -> repair(map));
            }
        });
        if (!watched.isEmpty()
                && watched.stream().anyMatch(map -> now >= map.dueAt())
                && expiring.compareAndSet(false, true)) {
            try {
                node.workers().execute(this::expireDue);
            } catch (RuntimeException | Error notStarted) {
                expiring.set(false);
                throw notStarted;
            }
        }
    }

    private void repair(ExpiringShards map) {
        if (!besideOldRelease && map.hasDeadline()) {
            of(map.map()).repair().whenComplete((nothing, failure) -> {
                if (failure != null) {
                    toRepair.put(map, node.clock().now() + REPAIR_AGAIN);
                }
            });
        }
    }

    private void expireDue() {
        try {
            for (ExpiringShards map : List.copyOf(watched)) {
                if (node.clock().now() >= map.dueAt()) {
                    // It is watched again if anything is left.
                    watched.remove(map);
                    map.expireDue();
                }
            }
        } finally {
            expiring.set(false);
        }
    }
}
