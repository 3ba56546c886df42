package io.mapgrid.internal.map;

import io.mapgrid.MapStoreException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.map.MapChange.*;
import io.mapgrid.internal.map.MapCommand.*;
import io.mapgrid.internal.map.MapCommand.Execute;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.persistence.Backlog;
import io.mapgrid.internal.persistence.PendingWrites;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A shard while this member owns its partition: it runs the commands. Guarded by the partition's monitor. */
final class ShardOwner implements Backlog {

    private static final int EXPIRED_AT_A_TIME = 512;
    private static final long RECHECK_EXPIRED = 200;

    final Shard shard;
    final MapContext map;
    private final Shards shards;
    private final Ownership ownership;
    private final Turns turns = new Turns(this);
    private final Loads loads = new Loads(this);
    private final List<CompletableFuture<Boolean>> commits = new ArrayList<>(0);
    private long dueAt = Long.MAX_VALUE;
    private boolean newTerm;
    private volatile boolean ended;

    ShardOwner(Shards shards, Shard shard, Ownership ownership) {
        this.shards = shards;
        this.shard = shard;
        this.map = shard.map;
        this.ownership = ownership;
        if (shard.pending != null) {
            shard.pending.setOwned(true);
        }
        map.eviction().gained(this);
        for (Intended intent : List.copyOf(shard.intents.values())) {
            WriteThrough.finishInherited(this, intent);
        }
    }

    void run(Invocation invocation) {
        MapCommand command = (MapCommand) invocation.command();
        try {
            shard.conform();
            if (invocation.hasQuorum(map.quorumFor(command))
                    && isStoreOpen(invocation, command)
                    && isBacklogWritten(invocation, command)) {
                dispatch(invocation, command);
            }
        } catch (RuntimeException e) {
            invocation.fail(e);
        }
    }

    private void dispatch(Invocation invocation, MapCommand command) {
        if (command instanceof Get get) {
            Reads.get(this, invocation, get);
        } else if (command instanceof Write write) {
            Writes.write(this, invocation, write);
        } else if (command instanceof Expire expire) {
            Writes.expire(this, invocation, expire);
        } else if (command instanceof Lock lock) {
            Locks.lock(this, invocation, lock);
        } else if (command instanceof Unlock unlock) {
            Locks.unlock(this, invocation, unlock);
        } else if (command instanceof Execute process) {
            Processing.process(this, invocation, process);
        } else if (command instanceof Load load) {
            loads.load(invocation, load);
        } else if (command instanceof Merge merge) {
            Merging.merge(this, invocation, merge);
        } else if (command instanceof Rewrite rewrite) {
            Writes.rewrite(this, invocation, rewrite);
        } else if (command instanceof Clear clear) {
            Writes.clear(this, invocation, clear);
        } else if (command instanceof Flush flush) {
            invocation.reply(Flushing.onOwner(shard, flush, sequence()), shard.changedAt);
        } else {
            invocation.reply(Objects.requireNonNull(Reads.withoutOwner(shard, command)), shard.changedAt);
        }
    }

    void rerun(Invocation invocation) {
        if (invocation.isWanted(now())) {
            run(invocation);
        }
    }

    /** What a command does depends on what kind of store the map has, so that is made first. */
    private boolean isStoreOpen(Invocation invocation, MapCommand command) {
        if (map.stores().isOpen() || !(command instanceof Keyed keyed)) {
            return true;
        }
        if (turns.isFree(invocation, keyed.key())) {
            Callable<Boolean> open = () -> {
                map.stores().open();
                return true;
            };
            offload(invocation, keyed.key(), open, opened -> rerun(invocation));
        }
        return false;
    }

    /** A write-through waits for what is pending of its key from when the map wrote behind, and fails if that does. */
    private boolean isBacklogWritten(Invocation invocation, MapCommand command) {
        if (shard.pending == null
                || shard.pending.size() == 0
                || !map.hasStore()
                || map.definition().writesBehind()) {
            return true;
        }
        boolean reachesStore = command instanceof Write write
                ? !write.is(Write.MEMORY_ONLY)
                : command instanceof Execute && command.writes();
        if (!reachesStore || !shard.pending.isUnwritten(((Keyed) command).key())) {
            return true;
        }
        Bytes key = ((Keyed) command).key();
        if (shard.pending.expedite(key, !invocation.hasWaited())) {
            throw new MapStoreException("Refused a write to map '" + map
                    + "': its store has not taken an earlier change of the key, which was written behind. It said: "
                    + map.writeBehind().lastFailure());
        }
        map.writeBehind().tryAgain();
        turns.await(invocation, key, false);
        return false;
    }

    /** Claims the key, runs {@code work} on a worker, and then {@code next} under the monitor, or fails the invocation. */
    <T> void offload(Invocation invocation, Bytes key, Callable<T> work, Consumer<T> next) {
        invocation.suspend(null);
        turns.claim(key);
        map.node().workers().execute(() -> {
            Runnable ending;
            try {
                T result = UserCode.call(map, List.of(key), work);
                ending = () -> {
                    try {
                        next.accept(result);
                    } catch (RuntimeException e) {
                        invocation.fail(e);
                    }
                };
            } catch (Throwable thrown) {
                Result failure = map.failure(thrown);
                ending = () -> invocation.reply(failure, shard.changedAt);
            }
            Runnable then = ending;
            resume(() -> turns.release(key, then), () -> {});
            map.node().flush();
        });
    }

    /** The key's entry, unless it has expired; then it is removed on the way, if the key is not in use. */
    @Nullable
    Entry live(Bytes key) {
        Entry entry = shard.entries.get(key);
        if (entry == null || entry.expiresAt() == Entry.NEVER || !shard.isExpired(entry, now())) {
            return entry;
        }
        if (!turns.isClaimed(key)) {
            WritePath.drop(this, entry, EntryEventType.EXPIRED);
        }
        return null;
    }

    /** Whether the key is neither locked nor in use, so that it may be evicted. */
    boolean isEvictable(Bytes key) {
        return !turns.isClaimed(key) && !shard.isLocked(key, now());
    }

    /** Drops an entry from memory on every copy, if it is there and evictable. A pending write of it is hurried. */
    boolean evict(Bytes key) {
        Entry entry = isEvictable(key) ? live(key) : null;
        if (entry != null) {
            WritePath.drop(this, entry, EntryEventType.EVICTED);
        }
        return entry != null;
    }

    long append(MapChange change) {
        return ownership.append(change, null);
    }

    void startTerm() {
        newTerm = true;
        wakeAt(0);
    }

    void wakeAt(long time) {
        if (time < dueAt) {
            if (dueAt == Long.MAX_VALUE) {
                shards.schedule(this);
            }
            dueAt = time;
            ownership.wakeAt(time);
        }
    }

    long dueAt() {
        return dueAt;
    }

    void tick(long now) {
        if (now < dueAt) {
            return;
        }
        dueAt = Long.MAX_VALUE;
        shard.conform();
        if (newTerm && shard.pending != null) {
            shard.pending.reschedule(now);
        }
        Locks.releaseEnded(this, now, newTerm);
        newTerm = false;
        turns.wakeAll();
        List<Entry> expired = shard.entries.expired(now, EXPIRED_AT_A_TIME, key -> !isEvictable(key));
        expired.forEach(entry -> WritePath.drop(this, entry, EntryEventType.EXPIRED));
        long next = shard.entries.nextExpiry();
        wakeAt(next > now || expired.size() == EXPIRED_AT_A_TIME ? next : now + RECHECK_EXPIRED);
    }

    void rejectWaiting() {
        turns.rejectAll();
        loads.rejectAll();
    }

    /** Whether a hand-over should wait. Beside release 0.1, pending writes go to the store before they could go to it. */
    boolean isBusyInBackground() {
        PendingWrites pending = shard.pending;
        return pending != null
                && (pending.hasCallsInFlight()
                        || (map.mustDrain() && !map.stores().isFailing() && pending.hasUnwritten()));
    }

    void end() {
        ended = true;
        map.eviction().lost(this);
        if (shard.pending != null) {
            shard.pending.setOwned(false);
        }
        commits.forEach(commit -> commit.complete(false));
    }

    @Override
    public CompletableFuture<Boolean> committed() {
        CompletableFuture<Boolean> commit = new CompletableFuture<>();
        commits.add(commit);
        ownership.afterCommit(shard.changedAt, () -> {
            commit.complete(true);
            commits.removeIf(CompletableFuture::isDone);
        });
        return commit;
    }

    @Override
    public PendingWrites pending() {
        return Objects.requireNonNull(shard.pending);
    }

    @Override
    public boolean mayCallStore() {
        return !ended && (!shard.partition.lane().guarded() || map.node().holdsLease(1));
    }

    @Override
    public boolean isLeaving() {
        synchronized (shard.partition) {
            return !ended && (ownership.isLeaving() || shard.closing);
        }
    }

    @Override
    public void resume(Runnable task, Runnable onEnd) {
        ownership.resume(() -> (ended ? onEnd : task).run(), onEnd);
    }

    @Override
    public void confirm(List<Confirmation> stored) {
        append(new Stored(map.id(), stored));
    }

    @Override
    public void landed(Bytes key) {
        if (!map.definition().writesBehind() && !turns.isClaimed(key)) {
            turns.wake(key);
        }
    }

    @Override
    public void wroteLate(Bytes key) {
        map.errands().run(map, new Rewrite(map.id(), key));
    }

    Ownership ownership() {
        return ownership;
    }

    Turns turns() {
        return turns;
    }

    Loads loads() {
        return loads;
    }

    long sequence() {
        return ownership.sequence();
    }

    long now() {
        return map.clock().now();
    }
}
