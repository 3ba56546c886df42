package io.mapgrid.internal.index;

import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WorkWatchdog;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The member's part in answering queries. */
public final class IndexService implements Feature {

    private static final int WORKERS_OF_A_MAP = 64;

    private final MapDirectory directory;
    private final PerMap<IndexedMap> maps;
    private final QueryDispatcher dispatcher;

    /** The maps that have or had indexes, which are all that need a tick. */
    private final Set<IndexedMap> tended = ConcurrentHashMap.newKeySet();

    private long mapsSeen;
    private long idleCheckAt;

    public IndexService(
            Node node, MapDirectory directory, Lifecycle lifecycle, LimitsConfig limits, WorkWatchdog watchdog) {
        this.directory = directory;
        this.maps = directory.attach(map -> map.hooks()
                .add(new IndexedMap(
                        map,
                        new MapIndexes(map, node, lifecycle),
                        new ScanCache(map),
                        node.workers().bounded(WORKERS_OF_A_MAP))));
        this.dispatcher = new QueryDispatcher(node, maps, lifecycle, limits, watchdog);
        this.idleCheckAt = node.clock().now() + ScanCache.IDLE_SPAN;
        maps.watch(MapIndexes.KIND, (map, name, value) -> {
            map.indexes().registered(name, value);
            tended.add(map);
        });
    }

    public IndexedMap of(ShardedMap map) {
        return maps.of(map);
    }

    public QueryDispatcher dispatcher() {
        return dispatcher;
    }

    @Override
    public void termStarted(Term term) {
        // Any map may have got an index.
        mapsSeen = -1;
    }

    @Override
    public void tick(long now) {
        if (directory.version() != mapsSeen) {
            mapsSeen = directory.version();
            tended.removeIf(map -> directory.find(map.map().name()) != map.map());
            maps.all().filter(map -> !map.indexes().definitions().isEmpty()).forEach(tended::add);
        }
        if (now >= idleCheckAt) {
            idleCheckAt = now + ScanCache.IDLE_SPAN;
            maps.all().forEach(map -> map.scans().dropUnused());
        }
        tended.forEach(map -> map.indexes().tick(now));
    }
}
