package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.Location;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.shard.MapChange.*;
import io.mapgrid.internal.shard.MapChange.Arrival;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.storage.EntryTable;
import io.mapgrid.internal.storage.EntryTables;
import io.mapgrid.spi.Metric;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One map's part of one copy of a partition: all that is replicated. Guarded by the partition's monitor. */
public final class Shard {

    /** After so long, a hand-over no longer expects a call to end soon. */
    public static final long STUCK_NANOS = 5_000_000_000L;

    private final ShardedMap map;
    private final Partition partition;
    private final EntryTables tables;

    final Map<Bytes, KeyLock> locks = new HashMap<>();

    /** Replaced when the map's format changes. */
    private EntryTable entries;

    /** At most one of each class. */
    private List<ShardState> states = List.of();

    private long changedAt;
    private @Nullable ShardOwner owner;
    private @Nullable Arrival arrival;
    private boolean released;

    // These two concern only the owner of a shard that leaves its lane.
    private long permittedIn;
    private boolean closing;

    /** The settings that its entries follow. */
    private MapDefinition settings;

    /** Whether any entry has had a max-idle time. */
    private boolean idles;

    Shard(ShardedMap map, Partition partition, EntryTables tables) {
        this.tables = tables;
        this.map = map;
        this.partition = partition;
        this.settings = map.definition().settings();
        this.entries = tables.create(settings.format());
        map.shardCount.incrementAndGet();
    }

    /** Whether the map's calls for this index come to this partition. */
    public boolean isWhereItsMapIs() {
        return map.partitions()[partition.index()] == partition;
    }

    /** Whether it is to come to this partition in that move, and this member has not heard that it has. */
    public boolean isAwaitedIn(long move) {
        Location location = map.placement().location();
        return move != 0 && location.move() == move && location.lane().equals(partition.lane()) && !isWhereItsMapIs();
    }

    public boolean holdsAnything() {
        return entries.size() > 0 || !locks.isEmpty() || states.stream().anyMatch(ShardState::holdsData);
    }

    /** Whether no caller and no other copy could tell it from a shard that is not there. */
    boolean isDisposable() {
        return !holdsAnything()
                && arrival == null
                && !hasCallsInFlight()
                && states.stream().allMatch(state -> state.replicatedKeys().isEmpty())
                && (owner == null
                        || (owner.keyQueues().isIdle()
                                && !owner.keyQueues().hasWaiting()
                                && !owner.hasOffloadedReads()
                                && owner.ownership().isCommitted(changedAt)));
    }

    @Nullable
    public Carryover carryover() {
        return arrival == null ? null : arrival.carryover();
    }

    /** A sequence number as fencing tokens and query caches see it: one that also rises when the shard changes lanes. */
    public long positionOf(long sequence) {
        Carryover carryover = carryover();
        return arrival == null || carryover == null
                ? sequence
                : sequence + Math.max(0, carryover.position() - arrival.sequence());
    }

    /** Brings the entries into the format and under the lifetimes that are in force, if those have changed. */
    @SuppressWarnings("ReferenceEquality")
    void conform() {
        MapDefinition wanted = map.definition().settings();
        if (wanted == settings) {
            return;
        }
        boolean reformats = wanted.format() != settings.format();
        boolean retimes = wanted.timeToLive() != settings.timeToLive() || wanted.maxIdle() != settings.maxIdle();
        if (!reformats && !retimes) {
            settings = wanted;
            return;
        }
        long now = map.clock().now();
        EntryTable former = entries;
        EntryTable converted = reformats ? tables.create(wanted.format()) : former;
        try {
            former.forEach(entry -> {
                Entry following = entry.following(wanted.timeToLive(), wanted.maxIdle(), now);
                if (reformats || following != entry) {
                    converted.put(following);
                }
            });
        } catch (RuntimeException | Error e) {
            if (reformats) {
                converted.release();
            }
            throw e;
        }
        entries = converted;
        settings = wanted;
        if (reformats) {
            former.release();
        }
        idles |= wanted.maxIdle() > 0;
        entriesReplaced();
        if (owner != null) {
            owner.entriesConverted();
        }
    }

    void entriesReplaced() {
        states.forEach(ShardState::entriesReplaced);
    }

    /** An entry's version is the sequence number that wrote it, negated if the value was only loaded. */
    static long versionOf(long sequence, boolean loaded) {
        return loaded ? -sequence : sequence;
    }

    public static long sequenceOf(Entry entry) {
        return Math.abs(entry.version());
    }

    /**
     * Reads reach the backups once in each step of this length, and a backup counts a use as lasting a whole step. So
     * after a failover an idle entry may stay that much longer, and never goes early.
     */
    static long idleStep(long maxIdle) {
        return Math.max(1, maxIdle / 8);
    }

    /** Whether the entry has expired. A locked one does not. */
    public boolean isExpired(Entry entry, long now) {
        return now >= entry.expiresAt() && !isLocked(entry.key(), now);
    }

    boolean isLocked(Bytes key, long now) {
        KeyLock lock = locks.isEmpty() ? null : locks.get(key);
        return lock != null && now < lock.expiresAt();
    }

    /** On the owner: whether a hit can be answered with no more ado, as nothing is uncommitted and no use is replicated. */
    boolean isPlainToRead() {
        return owner != null && !idles && owner.ownership().isCommitted(changedAt);
    }

    /** See {@link ShardState#isDue}. */
    boolean isDue(long now) {
        for (int i = 0; i < states.size(); i++) {
            if (states.get(i).isDue(now)) {
                return true;
            }
        }
        return false;
    }

    void apply(MapChange change, long sequence) {
        long now = map.clock().now();
        conform();
        changedAt = sequence;

        if (change instanceof Written written) {
            write(written, sequence, now);
        } else if (change instanceof Touched touched) {
            Entry entry = owner == null ? entries.get(touched.key()) : null;
            if (entry != null) {
                entries.touch(touched.key(), now + idleStep(entry.maxIdle()));
            }
        } else if (change instanceof Locked locked) {
            long expiresAt = locked.lease() == 0 ? Entry.NEVER : now + locked.lease();
            locks.put(locked.key().compact(), new KeyLock(locked.member(), locked.holder(), locked.token(), expiresAt));
        } else if (change instanceof Unlocked unlocked) {
            locks.remove(unlocked.key());

        } else if (change instanceof Cleared cleared) {
            clear(cleared);

        } else if (change instanceof Arrival arrived) {
            arrival = arrived;
        }
        for (MapHooks.ChangeApplier applier : map.hooks().appliers) {
            applier.apply(this, change, sequence);
        }
    }

    private void write(Written written, long sequence, long now) {
        Bytes key = written.key();
        WireEntry image = written.image();
        if (image == null) {
            entries.remove(key);
        } else {
            long version = image.version() != 0 ? image.version() : versionOf(sequence, written.isLoaded());
            Entry entry = image.in(settings)
                    .toEntry(key, version, now)
                    .following(settings.timeToLive(), settings.maxIdle(), now);
            entries.put(written.isPending() ? entry.toBeStored() : entry);
            idles |= entry.maxIdle() > 0;
            if (owner == null && entry.maxIdle() > 0) {
                entries.touch(key, now - image.accessedAgo() + idleStep(entry.maxIdle()));
            }
        }
        if (written.unlocks()) {
            locks.remove(key);
        }
        for (int i = 0; i < states.size(); i++) {
            states.get(i).entryChanged(key);
        }
    }

    private void clear(Cleared cleared) {
        if (cleared.kept().isEmpty()) {
            entries.release();
        } else {
            // In place, so that an error on the way loses none of those that stay.
            Set<Bytes> kept = Set.copyOf(cleared.kept());
            entries.forEach(entry -> {
                if (!kept.contains(entry.key())) {
                    entries.remove(entry.key());
                }
            });
        }
        entriesReplaced();
        if (cleared.locks()) {
            locks.clear();
        }
    }

    void release() {
        if (!released) {
            map.shardCount.decrementAndGet();
        }
        released = true;
        arrival = null;
        locks.clear();
        entriesReplaced();
        entries.release();
        states.forEach(ShardState::release);
        states = List.of();
    }

    /** Gives the shard a feature's state, in place of any of the same class. */
    public <T extends ShardState> T attach(T state) {
        states = Stream.concat(states.stream().filter(other -> other.getClass() != state.getClass()), Stream.of(state))
                .toList();
        if (owner != null) {
            state.ownerStarted(owner);
        }
        return state;
    }

    public <T extends ShardState> @Nullable T state(Class<T> type) {
        for (int i = 0; i < states.size(); i++) {
            if (states.get(i).getClass() == type) {
                return type.cast(states.get(i));
            }
        }
        return null;
    }

    List<ShardState> states() {
        return states;
    }

    /** See {@link Content#isBusyInBackground}. */
    public boolean isBusyInBackground() {
        return owner != null
                && (owner.keyQueues().hasLongClaim() || states.stream().anyMatch(ShardState::isBusyInBackground));
    }

    public boolean hasCallsInFlight() {
        return owner != null && states.stream().anyMatch(ShardState::hasCallsInFlight);
    }

    /** Whether a call that hangs keeps the partition from being handed over. */
    public boolean isStuck() {
        return owner != null
                && (owner.keyQueues().hasLongClaim() || states.stream().anyMatch(ShardState::isStuck));
    }

    public void addMetrics(MetricSink sink, long now) {
        long nativeBytes = entries.nativeBytes();
        sink.add(owner != null ? Metric.OWNED_ENTRIES : Metric.BACKUP_ENTRIES, entries.size());
        sink.add(owner != null ? Metric.OWNED_BYTES : Metric.BACKUP_BYTES, entries.heapBytes() + nativeBytes);
        sink.add(Metric.NATIVE_BYTES, nativeBytes);
        sink.add(Metric.LOCKS, owner != null ? locks.size() : 0);
        states.forEach(state -> state.addMetrics(sink, now));
    }

    public ShardedMap map() {
        return map;
    }

    public Partition partition() {
        return partition;
    }

    public EntryTable entries() {
        return entries;
    }

    /** The sequence number of the latest change: what a result that rests on an absence must wait for. */
    public long changedAt() {
        return changedAt;
    }

    /** Null unless this member owns the partition, and the map lives in it. */
    public @Nullable ShardOwner owner() {
        return owner;
    }

    void setOwner(@Nullable ShardOwner owner) {
        this.owner = owner;
    }

    /** Null unless the shard has come from another lane, or is coming. */
    public @Nullable Arrival arrival() {
        return arrival;
    }

    /** Whether it is no longer part of its copy. */
    boolean isReleased() {
        return released;
    }

    /** While it is to leave its lane: whether it may still take calls. That ends with the partition's epoch. */
    public boolean isPermitted() {
        return permittedIn == partition.route().epoch();
    }

    public void setPermitted(boolean permitted) {
        permittedIn = permitted ? partition.route().epoch() : 0;
    }

    /** Whether it waits for its background work to end, so that none should start. */
    public boolean isClosing() {
        return closing;
    }

    public void setClosing(boolean closing) {
        this.closing = closing;
    }
}
