package io.mapgrid.internal.shard;

import io.mapgrid.internal.partition.Partition;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Lets go of what is left of destroyed maps: their empty shards, and then their place in the directory. Each member
 * does so by itself, since an empty shard and a missing one behave alike. Only the control thread comes here.
 */
public final class DestroyedMaps implements Feature {

    /** Messages about a map may still be on their way after it has been destroyed. */
    private static final long QUIET_FOR = 1000;

    private static final int MOST_PER_TICK = 256;

    private record Waiting(ShardedMap map, long lookUps, long until) {}

    private final MapDirectory directory;

    private final Queue<Waiting> waiting = new ArrayDeque<>();

    public DestroyedMaps(MapDirectory directory) {
        this.directory = directory;
    }

    @Override
    public void tick(long now) {
        directory.forgetCollected();
        for (ShardedMap map = directory.pollDestroyed(); map != null; map = directory.pollDestroyed()) {
            waiting.add(new Waiting(map, map.lookUps, now + QUIET_FOR));
        }
        for (int i = 0;
                i < MOST_PER_TICK
                        && !waiting.isEmpty()
                        && now >= waiting.element().until();
                i++) {
            Waiting next = waiting.remove();
            ShardedMap map = next.map();
            if (map.usage() == ShardedMap.Usage.DESTROYED && !settle(map, next.lookUps())) {
                waiting.add(new Waiting(map, map.lookUps, now + QUIET_FOR));
            }
        }
    }

    /** False if it is too early to say whether the map is to stay. */
    private boolean settle(ShardedMap map, long lookUps) {
        if (directory.hasItems(map)
                || hasEntries(map)
                || map.hooks().parts.stream().anyMatch(MapPart::keepsMap)) {
            return directory.keep(map, lookUps);
        }
        if (map.lookUps != lookUps || map.placement().location().isMoving()) {
            return false;
        }
        for (Partition partition : map.partitions()) {
            synchronized (partition) {
                if (partition.content() instanceof PartitionShards shards) {
                    Shard shard = shards.find(map.id());
                    if (shard != null && shard.isDisposable()) {
                        shards.remove(map.id());
                    }
                }
            }
        }
        return directory.release(map, lookUps);
    }

    private static boolean hasEntries(ShardedMap map) {
        AtomicBoolean found = new AtomicBoolean();
        map.forEachShard(shard -> found.compareAndSet(false, shard.entries().size() > 0));
        return found.get();
    }
}
