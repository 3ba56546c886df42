package io.mapgrid.internal.nearcache;

import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLongArray;

/** On an owner: the count of one map's changes in each partition, and the members that want to hear of them. */
final class ChangeFeed {

    private final long base;
    private final AtomicLongArray changes;
    private final Map<UUID, Long> heardAt = new ConcurrentHashMap<>();

    /** @param base beyond any count of an earlier feed of the map, so that its readers see a gap */
    ChangeFeed(int partitionCount, long base) {
        this.base = base;
        this.changes = new AtomicLongArray(partitionCount);
    }

    long changes(int partition) {
        return base + changes.get(partition);
    }

    /** Called after the readers were told, so that no answer to them runs ahead of an invalidation. */
    void advance(int partition, int by) {
        changes.addAndGet(partition, by);
    }

    void subscribe(UUID reader, long now) {
        heardAt.put(reader, now);
    }

    Set<UUID> readers() {
        return heardAt.keySet();
    }

    /** Forgets the readers not heard from since then, and says whether none is left. */
    boolean forgetSilentSince(long time) {
        heardAt.values().removeIf(heard -> heard < time);
        return heardAt.isEmpty();
    }
}
