package io.mapgrid.internal.refresh;

import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.function.Function;

/** The member's part in refreshing entries. */
public final class RefreshService {

    private final Node node;
    private final MapDirectory maps;
    private final PerMap<MapCalls> calls;
    private final LimitsConfig limits;

    public RefreshService(
            Node node,
            MapDirectory maps,
            PerMap<MapCalls> calls,
            Function<ShardedMap, RowSource> stores,
            LimitsConfig limits) {
        this.node = node;
        this.maps = maps;
        this.calls = calls;
        this.limits = limits;
        maps.attach(map -> {
            RowSource rows = stores.apply(map);
            map.hooks().add(new OldOwnerReloads(map, calls.of(map), node, rows));
            return map.hooks().add(new StoreReloads(map, node, rows));
        });
    }

    /** The reserved map that has the claims of a cache. */
    public static String claimsOf(String cache) {
        return ReservedMaps.PREFIX + "refreshes." + cache;
    }

    /** Both the cache and the map of its claims must have been opened. */
    public CacheRefreshes ofCache(String cache) {
        return new CacheRefreshes(maps.get(cache), maps.get(claimsOf(cache)), calls, node, limits);
    }
}
