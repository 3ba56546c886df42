package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.Location;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.map.MapChange.*;
import io.mapgrid.internal.map.MapChange.Arrival;
import io.mapgrid.internal.map.MapChange.Disputed;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.persistence.PendingWrite;
import io.mapgrid.internal.persistence.PendingWrites;
import io.mapgrid.internal.persistence.Row;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.storage.EntryTable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One map's part of one copy of a partition: all that is replicated. Guarded by the partition's monitor. */
final class Shard {

    final MapContext map;
    final Partition partition;
    /** Replaced when the map's format changes. */
    EntryTable entries;

    final Map<Bytes, KeyLock> locks = new HashMap<>();
    final Map<Bytes, Intended> intents = new HashMap<>();

    /** Null until the first pending write. */
    @Nullable
    PendingWrites pending;

    /** The sequence number of the latest change: what a result that rests on an absence must wait for. */
    long changedAt;

    /** Set while this member owns the partition. */
    @Nullable
    ShardOwner owner;

    /** What the member's indexes have yet to see, if they cover this shard. */
    @Nullable
    ChangedKeys unindexed;

    /** What the last scan left for the next. */
    ScanCache.@Nullable Kept scanned;

    /** Null unless a member has vanished lately and the map has a store. */
    @Nullable
    Disputes disputes;

    /** Null unless the shard has come from another lane, or is coming. */
    @Nullable
    Arrival arrival;

    // These three concern only the owner of a shard that leaves its lane.

    @Nullable
    ShardDeparture departure;

    /** The epoch in which it may still take calls. */
    long permittedIn;

    /** Whether it waits for its store calls to end. */
    boolean closing;

    /** Whether it is no longer part of its copy. */
    boolean released;

    /** The settings that its entries follow. */
    private MapDefinition settings;

    /** Whether any entry has had a max-idle time. */
    private boolean idles;

    Shard(MapContext map, Partition partition) {
        this.map = map;
        this.partition = partition;
        this.settings = map.definition().settings();
        this.entries = map.newTable(settings.format());
    }

    /** Whether the map's calls for this index come to this partition. */
    boolean isWhereItsMapIs() {
        return map.partitions()[partition.index()] == partition;
    }

    /** Whether it is to come to this partition in that move, and this member has not heard that it has. */
    boolean isAwaitedIn(long move) {
        Location location = map.placement().location();
        return move != 0 && location.move() == move && location.lane().equals(partition.lane()) && !isWhereItsMapIs();
    }

    boolean holdsAnything() {
        return entries.size() > 0 || !locks.isEmpty() || !intents.isEmpty() || (pending != null && pending.size() > 0);
    }

    @Nullable
    Carryover carryover() {
        return arrival == null ? null : arrival.carryover();
    }

    /** A sequence number as fencing tokens and query caches see it: one that also rises when the shard changes lanes. */
    long positionOf(long sequence) {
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
        settings = wanted;
        if (!reformats && !retimes) {
            return;
        }
        long now = map.clock().now();
        EntryTable former = entries;
        entries = reformats ? map.newTable(wanted.format()) : former;
        former.forEach(entry -> {
            Entry following = entry.following(wanted.timeToLive(), wanted.maxIdle(), now);
            if (reformats || following != entry) {
                entries.put(following);
            }
        });
        if (reformats) {
            former.release();
        }
        idles |= wanted.maxIdle() > 0;
        forgetDerived();
        if (owner != null) {
            map.eviction().gained(owner);
            owner.wakeAt(0);
        }
    }

    /** From now on any entry may differ from what indexes and scans have kept of it. */
    void forgetDerived() {
        if (unindexed != null) {
            unindexed.loseTrack();
        }
        if (scanned != null) {
            scanned.changes.loseTrack();
            scanned = null;
        }
    }

    private PendingWrites pending() {
        if (pending == null) {
            pending = new PendingWrites(map.writeBehind());
            pending.setOwned(owner != null);
        }
        return pending;
    }

    /** A write from release 0.1 names no store, and shows that it writes this map behind. */
    private List<Long> acceptedFor(List<Long> named) {
        List<Long> inForce = map.definition().storeIds();
        if (named.isEmpty()) {
            map.member().oldRelease().writesBehind(map);
        }
        return named.isEmpty() || named.equals(inForce) ? inForce : named;
    }

    /** An entry's version is the sequence number that wrote it, negated if the value was only loaded. */
    static long versionOf(long sequence, boolean loaded) {
        return loaded ? -sequence : sequence;
    }

    static long sequenceOf(Entry entry) {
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
    boolean isExpired(Entry entry, long now) {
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

    @Nullable
    PendingWrite pendingWrite(Bytes key) {
        return pending == null ? null : pending.latest(key);
    }

    /** A member has vanished, with copies of whatever is on its way to the store. */
    void dispute() {
        Disputes open = openDisputes();
        intents.keySet().forEach(key -> open.add(key, null));
        if (pending != null) {
            pending.keys().forEach(key -> open.add(key, null));
        }
    }

    private Disputes openDisputes() {
        Disputes open = disputes != null ? disputes : new Disputes();
        open.open(map.clock().now());
        disputes = open;
        return open;
    }

    void apply(MapChange change, long sequence) {
        long now = map.clock().now();
        conform();
        changedAt = sequence;
        if (disputes != null && disputes.isOver(now)) {
            disputes = null;
        }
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
        } else if (change instanceof Intended intended) {
            intents.put(intended.change().key(), intended);
        } else if (change instanceof Abandoned abandoned) {
            intents.remove(abandoned.key());
        } else if (change instanceof Disputed disputed) {
            openDisputes().add(disputed.key(), disputed.row());
        } else if (change instanceof Cleared cleared) {
            clear(cleared);
        } else if (change instanceof Stored stored && pending != null) {
            stored.confirmations().forEach(confirmed -> pending.confirm(confirmed.key(), confirmed.version(), now));
        } else if (change instanceof Arrival arrived) {
            arrival = arrived;
        } else if (change instanceof Queued queued) {
            pending().forget(queued.key());
            for (Queued.Item item : queued.writes()) {
                Row row = new Row(queued.key(), item.value(), item.expiresAt());
                pending()
                        .append(
                                row,
                                acceptedFor(item.stores()),
                                item.firstVersion(),
                                item.version(),
                                now - item.queuedAgo());
            }
        }
    }

    private void write(Written written, long sequence, long now) {
        Bytes key = written.key();
        Image image = written.image();
        if (image == null) {
            entries.remove(key);
        } else {
            long version = image.version() != 0 ? image.version() : versionOf(sequence, written.is(Written.LOADED));
            Entry entry = image.in(settings)
                    .toEntry(key, version, now)
                    .following(settings.timeToLive(), settings.maxIdle(), now);
            entries.put(entry);
            idles |= entry.maxIdle() > 0;
            if (owner == null && entry.maxIdle() > 0) {
                entries.touch(key, now - image.accessedAgo() + idleStep(entry.maxIdle()));
            }
        }
        if (written.is(Written.DIRTY)) {
            pending().add(rowOf(written), acceptedFor(written.stores()), sequence, now);
        }
        if (written.is(Written.UNLOCK)) {
            locks.remove(key);
        }
        if (disputes != null && written.is(Written.THROUGH | Written.DIRTY)) {
            disputes.stored(rowOf(written));
        }
        if (!intents.isEmpty() && (image == null || image.version() == 0)) {
            intents.remove(key);
        }
        changed(key);
    }

    private void changed(Bytes key) {
        if (unindexed != null) {
            unindexed.add(key);
        }
        if (scanned != null) {
            scanned.changes.add(key);
        }
    }

    /** What the store is to be given for a change that has just been made. */
    Row rowOf(Written written) {
        Image image = written.image();
        long lives =
                image == null ? Entry.NEVER : image.toEntry(written.key(), 0, 0).expiresAt();
        return new Row(
                written.key(),
                written.value(),
                lives == Entry.NEVER ? Row.NEVER : map.clock().wallTime() + lives);
    }

    private void clear(Cleared cleared) {
        List<Entry> kept = cleared.kept().stream()
                .map(entries::get)
                .filter(Objects::nonNull)
                .toList();
        entries.release();
        forgetDerived();
        kept.forEach(entries::put);
        if (cleared.locks()) {
            locks.clear();
        }
    }

    void release() {
        released = true;
        departure = null;
        arrival = null;
        disputes = null;
        locks.clear();
        intents.clear();
        forgetDerived();
        entries.release();
        if (pending != null) {
            pending.release();
        }
    }
}
