package io.mapgrid.internal.interceptor;

import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.Injector;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** The member's part in running interceptors. */
public final class InterceptorService {

    private final PerMap<MapInterceptors> maps;

    public InterceptorService(Node node, MapDirectory directory, Executor completions, Injector injector) {
        this.maps = directory.attach(map -> map.hooks().add(new MapInterceptors(map, node, completions, injector)));
        maps.watch(MapInterceptors.KIND, (map, item, value) -> map.registered());
        maps.watch(MapInterceptors.OLD_KIND, (map, item, value) -> map.registered());
        node.remoteWork()
                .handle(InterceptorLink.TOPIC, (sender, request) -> InterceptorLink.answer(node, injector, request));
    }

    public MapInterceptors of(ShardedMap map) {
        return maps.of(map);
    }

    /** Takes back the interceptors that this member has added, so that they have gone by the time that it has. */
    public CompletableFuture<Void> withdraw() {
        return CompletableFuture.allOf(
                maps.all().flatMap(MapInterceptors::withdraw).toArray(CompletableFuture<?>[]::new));
    }
}
