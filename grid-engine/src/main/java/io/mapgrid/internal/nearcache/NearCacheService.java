package io.mapgrid.internal.nearcache;

import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;

/** The member's part in keeping near caches fresh: its own, and those that others keep of what it owns. */
public final class NearCacheService implements Feature {

    private final InvalidationSender sender;
    private final InvalidationReceiver receiver;

    private final PerMap<MapNearCache> maps;

    public NearCacheService(Node node, MapDirectory directory, int partitionCount) {
        this.sender = new InvalidationSender(node, partitionCount);
        this.receiver = new InvalidationReceiver(node);
        this.maps = directory.attach(map -> map.hooks().add(new MapNearCache(map, sender, receiver, node)));
    }

    public MapNearCache of(ShardedMap map) {
        return maps.of(map);
    }

    @Override
    public void tick(long now) {
        sender.tick(now);
        receiver.tick(now);
    }

    @Override
    public void close() {
        receiver.close();
    }
}
