package io.mapgrid.internal.store;

import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapChange.Written;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardState;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.store.StoreChange.Abandoned;
import io.mapgrid.internal.store.StoreChange.Disputed;
import io.mapgrid.internal.store.StoreChange.Intended;
import io.mapgrid.internal.store.StoreChange.Queued;
import io.mapgrid.internal.store.StoreChange.Stored;
import io.mapgrid.spi.Metric;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** What one copy of a shard has on its way to the store: pending writes, intended write-throughs and disputed rows. */
final class StoredShard implements ShardState {

    private final Shard shard;
    private final LazyWriter writer;
    private final OldReleaseBacklog oldRelease;
    private final BiFunction<ShardOwner, StoredShard, StoreOwner> owners;
    private final Map<Bytes, Intended> intents = new HashMap<>();

    /** Null until the first pending write. */
    private @Nullable PendingWrites pending;

    /** Null unless a member has vanished lately. */
    private @Nullable Disputes disputes;

    private @Nullable StoreOwner owner;

    StoredShard(
            Shard shard,
            LazyWriter writer,
            OldReleaseBacklog oldRelease,
            BiFunction<ShardOwner, StoredShard, StoreOwner> owners) {
        this.shard = shard;
        this.writer = writer;
        this.oldRelease = oldRelease;
        this.owners = owners;
    }

    /** Null if the shard has never had to do with a store. */
    static @Nullable StoredShard of(Shard shard) {
        return shard.state(StoredShard.class);
    }

    /** Null if the shard has no pending write. */
    static @Nullable PendingWrites pendingOf(Shard shard) {
        StoredShard state = of(shard);
        return state == null || state.pending == null || state.pending.size() == 0 ? null : state.pending;
    }

    static @Nullable PendingWrite pendingWrite(Shard shard, Bytes key) {
        PendingWrites writes = pendingOf(shard);
        return writes == null ? null : writes.latest(key);
    }

    static @Nullable Disputes disputesOf(Shard shard) {
        StoredShard state = of(shard);
        return state == null ? null : state.disputes;
    }

    /** What the store is to be given for a change that has just been made. */
    static Row rowOf(Written written, Clock clock) {
        WireEntry image = written.image();
        long lives =
                image == null ? Entry.NEVER : image.toEntry(written.key(), 0, 0).expiresAt();
        return new Row(written.key(), written.value(), lives == Entry.NEVER ? Row.NEVER : clock.wallTime() + lives);
    }

    void apply(MapChange change, long sequence) {
        long now = shard.map().clock().now();
        if (disputes != null && disputes.isOver(now)) {
            disputes = null;
        }
        if (change instanceof Written written) {
            write(written, sequence, now);
        } else if (change instanceof Intended intended) {
            intents.put(intended.change().key(), intended);
        } else if (change instanceof Abandoned abandoned) {
            intents.remove(abandoned.key());
        } else if (change instanceof Disputed disputed) {
            openDisputes().add(disputed.key(), disputed.row());
        } else if (change instanceof Stored stored) {
            stored.confirmations().forEach(confirmed -> shard.entries().markStored(confirmed.key(), now));
            if (pending != null) {
                stored.confirmations()
                        .forEach(confirmed -> pending().confirm(confirmed.key(), confirmed.version(), now));
            }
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
        if (written.isPending()) {
            pending().add(rowOf(written, shard.map().clock()), acceptedFor(written.stores()), sequence, now);
        }
        if (disputes != null && written.reachesStore()) {
            disputes.stored(rowOf(written, shard.map().clock()));
        }
        // An entry with a version of its own is part of a snapshot, and no new write.
        if (!intents.isEmpty() && (written.image() == null || written.image().version() == 0)) {
            intents.remove(written.key());
        }
    }

    /** A write from release 0.1 names no store, and shows that it writes this map behind. */
    private List<Long> acceptedFor(List<Long> named) {
        List<Long> inForce = shard.map().definition().storeIds();
        if (named.isEmpty()) {
            oldRelease.sawWriteBehind();
        }
        return named.isEmpty() || named.equals(inForce) ? inForce : named;
    }

    PendingWrites pending() {
        if (pending == null) {
            pending = new PendingWrites(writer.get());
            pending.setOwned(owner != null);
        }
        return pending;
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
        open.open(shard.map().clock().now());
        disputes = open;
        return open;
    }

    /** Whether a store has yet to get something that it can be given. */
    boolean hasWritesToMake() {
        return !intents.isEmpty() || (pending != null && pending.hasUnwritten());
    }

    boolean intends(Bytes key) {
        return !intents.isEmpty() && intents.containsKey(key);
    }

    @Nullable
    StoreOwner owner() {
        return owner;
    }

    @Override
    public Set<Bytes> replicatedKeys() {
        Set<Bytes> keys = new LinkedHashSet<>(pending == null ? Set.of() : pending.keys());
        keys.addAll(intents.keySet());
        keys.addAll(disputes == null ? Set.of() : disputes.keys());
        return keys;
    }

    @Override
    public void addChangesOf(Bytes key, List<Change> into) {
        Bytes map = shard.map().id();
        long now = shard.map().clock().now();
        Intended intent = intents.get(key);
        if (intent != null) {
            into.add(intent);
        }
        if (disputes != null && disputes.keys().contains(key)) {
            into.add(new Disputed(map, key, disputes.rowOf(key)));
        }
        if (pending != null) {
            List<Queued.Item> writes = new ArrayList<>();
            pending.forEachOf(
                    key,
                    write -> writes.add(new Queued.Item(
                            write.row().value(),
                            write.row().expiresAt(),
                            write.firstVersion(),
                            write.version(),
                            now - write.queuedAt(),
                            write.stores())));
            into.add(new Queued(map, key, writes));
        }
    }

    @Override
    public boolean holdsData() {
        return !intents.isEmpty() || (pending != null && pending.size() > 0);
    }

    @Override
    public void ownerStarted(ShardOwner started) {
        StoreOwner next = owners.apply(started, this);
        owner = next;
        if (pending != null) {
            pending.setOwned(true);
        }
        List.copyOf(intents.values()).forEach(next::finishInherited);
    }

    @Override
    public void termStarted(long now) {
        if (pending != null) {
            pending.reschedule(now);
        }
    }

    @Override
    public void ownerEnded(boolean partitionStays) {
        if (owner != null && partitionStays) {
            owner.loads().rejectAll();
        }
        owner = null;
        if (pending != null) {
            pending.setOwned(false);
        }
    }

    /** Beside release 0.1, pending writes go to the store before they could go to it. */
    @Override
    public boolean isBusyInBackground() {
        return pending != null
                && (pending.hasCallsInFlight()
                        || (oldRelease.mustDrain() && !writer.get().isStoreFailing() && pending.hasUnwritten()));
    }

    @Override
    public boolean hasCallsInFlight() {
        return pending != null && pending.hasCallsInFlight();
    }

    @Override
    public boolean isStuck() {
        return pending != null && pending.inFlightNanos() > Shard.STUCK_NANOS;
    }

    @Override
    public void addMetrics(MetricSink sink, long now) {
        if (owner != null && pending != null && pending.size() > 0) {
            List<Bytes> refused = pending.refusedKeys();
            sink.add(Metric.PENDING_WRITES, pending.size());
            sink.add(Metric.OLDEST_PENDING_MILLIS, now - pending.oldestQueuedAt());
            sink.add(Metric.REFUSED_KEYS, refused.size());
            sink.addRefusedKeys(refused);
            sink.addFlag(
                    Metric.STORE_FAILING,
                    pending.isAnyFor(
                            id -> shard.map().definition().providersOf(id).isEmpty()));
        }
    }

    @Override
    public void release() {
        if (pending != null) {
            pending.release();
        }
    }
}
