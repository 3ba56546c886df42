package io.mapgrid.internal.expiry;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardState;
import io.mapgrid.internal.shard.WritePath;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongConsumer;

/** When one shard's entries all expire. Under the partition's monitor. */
final class ShardExpiry implements ShardState {

    private final Shard shard;
    private final LongConsumer timer;
    private final Set<Bytes> overdue = new HashSet<>();
    private long stamp;
    private long deadline = Entry.NEVER;

    /** @param timer asks for a call of {@link #expire} at a time */
    ShardExpiry(Shard shard, LongConsumer timer) {
        this.shard = shard;
        this.timer = timer;
    }

    ExpirySetting setting() {
        return new ExpirySetting(
                stamp,
                deadline == Entry.NEVER
                        ? ExpirySetting.NEVER
                        : Math.max(0, deadline - shard.map().clock().now()));
    }

    ExpiryChange changeTo(ExpirySetting setting) {
        return new ExpiryChange(shard.map().id(), setting, List.copyOf(overdue));
    }

    void apply(ExpiryChange change) {
        long timeLeft = change.setting().timeLeft();
        stamp = change.setting().stamp();
        deadline = timeLeft == ExpirySetting.NEVER
                ? Entry.NEVER
                : shard.map().clock().now() + timeLeft;
        overdue.clear();
        overdue.addAll(change.overdue());
        if (shard.owner() != null) {
            timer.accept(dueAt());
        }
    }

    void reset() {
        if (hasDeadline()) {
            // So that the timer lets go of a destroyed map.
            timer.accept(0);
        }
        stamp = 0;
        deadline = Entry.NEVER;
        overdue.clear();
    }

    boolean hasDeadline() {
        return deadline != Entry.NEVER;
    }

    long dueAt() {
        return overdue.isEmpty() ? deadline : 0;
    }

    @Override
    public boolean isDue(long now) {
        return now >= dueAt();
    }

    /** Drops what is due. The deadline goes last, so an owner that takes over half-way finishes the work. */
    void expire(ShardOwner owner) {
        if (owner.now() >= deadline) {
            List<Bytes> keys = new ArrayList<>(shard.entries().size());
            shard.entries().forEach(entry -> keys.add(entry.key()));
            List<Bytes> inUse = dropFree(owner, keys);
            owner.append(new ExpiryChange(shard.map().id(), new ExpirySetting(stamp, ExpirySetting.NEVER), inUse));
        } else if (!overdue.isEmpty()) {
            dropFree(owner, List.copyOf(overdue));
        }
    }

    /** Returns the keys that are locked or in use. */
    private List<Bytes> dropFree(ShardOwner owner, List<Bytes> keys) {
        List<Bytes> inUse = new ArrayList<>();
        for (Bytes key : keys) {
            Entry entry = shard.entries().get(key);
            if (entry != null && owner.isEvictable(key)) {
                WritePath.append(
                        owner, new MapChange.Written(shard.map().id(), key, null), entry, EntryEventType.EXPIRED);
            } else if (entry != null) {
                inUse.add(key);
            }
        }
        return inUse;
    }

    /** What is written after the deadline stays. */
    @Override
    public void entryChanged(Bytes key) {
        if (!overdue.isEmpty()) {
            overdue.remove(key);
        }
    }

    void cleared(MapChange.Cleared cleared) {
        if (cleared.locks()) {
            reset();
        } else if (!overdue.isEmpty()) {
            overdue.retainAll(Set.copyOf(cleared.kept()));
        }
    }

    @Override
    public void ownerStarted(ShardOwner owner) {
        timer.accept(dueAt());
    }

    /** No entry has the empty key. */
    @Override
    public Set<Bytes> replicatedKeys() {
        return stamp == 0 ? Set.of() : Set.of(Bytes.EMPTY);
    }

    @Override
    public void addChangesOf(Bytes key, List<Change> into) {
        if (stamp != 0 && key.length() == 0) {
            into.add(changeTo(setting()));
        }
    }

    @Override
    public boolean holdsData() {
        return stamp != 0;
    }
}
