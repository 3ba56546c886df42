package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.shard.MapChange.*;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a partition's shards into changes that rebuild them. The new copy gets every later change as well, so only what
 * was there at the start needs visiting, and each piece is read as it is when its turn comes.
 */
public final class ShardsSnapshot implements Content.Snapshot {

    private static final int ENTRIES_AT_A_TIME = 8;

    private final Deque<Shard> shards;
    private final Deque<Bytes> keysWithState = new ArrayDeque<>();
    private @Nullable Shard shard;
    private long cursor = -1;
    private final boolean withArrivals;
    private final boolean withEntries;

    /** @param withArrivals false for a shard that goes to another lane, where its arrival is a new one */
    public ShardsSnapshot(Collection<Shard> shards, boolean withArrivals) {
        this(shards, withArrivals, true);
    }

    public ShardsSnapshot(Collection<Shard> shards, boolean withArrivals, boolean withEntries) {
        this.withEntries = withEntries;
        this.withArrivals = withArrivals;
        this.shards = new ArrayDeque<>(shards);
    }

    @Override
    public boolean next(int bytes, List<Change> into) {
        for (long size = 0; size < bytes; ) {
            int before = into.size();
            if (!step(into)) {
                return false;
            }
            for (Change change : into.subList(before, into.size())) {
                size += change.size();
            }
        }
        return true;
    }

    private boolean step(List<Change> into) {
        Shard current = shard == null || shard.isReleased() ? null : shard;
        if (current != null && cursor >= 0) {
            long now = current.map().clock().now();
            cursor = current.entries()
                    .scan(
                            cursor,
                            ENTRIES_AT_A_TIME,
                            entry -> into.add(new Written(current.map().id(), entry.key(), WireEntry.of(entry, now))));
        } else if (current != null && !keysWithState.isEmpty()) {
            addState(current, keysWithState.remove(), into);
        } else if (shards.isEmpty()) {
            return false;
        } else {
            begin(shards.remove(), into);
        }
        return true;
    }

    private void begin(Shard next, List<Change> into) {
        if (withArrivals && next.arrival() != null) {
            into.add(next.arrival());
        }
        shard = next;
        cursor = withEntries ? 0 : -1;
        keysWithState.clear();
        Set<Bytes> keys = new LinkedHashSet<>(next.locks.keySet());
        next.states().forEach(state -> keys.addAll(state.replicatedKeys()));
        keysWithState.addAll(keys);
    }

    private static void addState(Shard shard, Bytes key, List<Change> into) {
        long now = shard.map().clock().now();
        KeyLock lock = shard.locks.get(key);
        if (lock != null) {
            into.add(Locked.of(shard.map().id(), key, lock, now));
        }
        shard.states().forEach(state -> state.addChangesOf(key, into));
    }
}
