package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import java.util.stream.Stream;

/** One feature's part of each map. Only the feature has this object, and so the parts. */
public final class PerMap<T> {

    private final MapDirectory maps;
    private final int slot;

    PerMap(MapDirectory maps, int slot) {
        this.maps = maps;
        this.slot = slot;
    }

    @SuppressWarnings("unchecked") // The slot was filled by this feature's factory.
    public T of(ShardedMap map) {
        return (T) map.part(slot);
    }

    /** Makes the map if this member has not heard of it. */
    public T of(Bytes id) {
        return of(maps.get(id));
    }

    public Stream<T> all() {
        return maps.all().stream().map(this::of);
    }

    /** See {@link MapDirectory#watch}. */
    public void watch(String kind, MapDirectory.ItemWatcher<T> watcher) {
        maps.watch(kind, (map, item, value) -> watcher.changed(of(map), item, value));
    }
}
