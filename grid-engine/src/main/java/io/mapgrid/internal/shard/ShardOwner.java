package io.mapgrid.internal.shard;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.MapChange.*;
import io.mapgrid.internal.shard.MapCommand.*;
import io.mapgrid.internal.shard.MapCommand.Execute;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A shard while this member owns its partition: it runs the commands. Guarded by the partition's monitor. */
public final class ShardOwner {

    private static final int EXPIRED_AT_A_TIME = 512;
    private static final long RECHECK_EXPIRED = 200;

    private final Shard shard;
    private final ShardedMap map;
    private final Node node;
    private final ProcessorCommands processors;
    private final PartitionShards shards;
    private final Ownership ownership;
    private final KeyQueues keyQueues = new KeyQueues(this);

    private final List<CompletableFuture<Boolean>> commits = new ArrayList<>(0);
    private final List<Invocation> offloadedReads = new ArrayList<>(0);
    private long dueAt = Long.MAX_VALUE;
    private boolean newTerm;
    private volatile boolean ended;

    ShardOwner(PartitionShards shards, Shard shard, Ownership ownership, Node node, ProcessorCommands processors) {
        this.node = node;
        this.processors = processors;
        this.shards = shards;
        this.shard = shard;
        this.map = shard.map();
        this.ownership = ownership;
    }

    void start() {
        shard.setOwner(this);
        map.hooks().ownerListeners.forEach(listener -> listener.gained(this));
        shard.states().forEach(state -> state.ownerStarted(this));
    }

    void entriesConverted() {
        map.hooks().ownerListeners.forEach(listener -> listener.gained(this));
        wakeAt(0);
    }

    void run(Invocation invocation) {
        MapCommand command = (MapCommand) invocation.command();
        try {
            shard.conform();
            if (invocation.hasQuorum(map.quorumFor(command)) && passesGates(invocation, command)) {
                dispatch(invocation, command);
            }
        } catch (RuntimeException e) {
            invocation.fail(e);
        }
    }

    private boolean passesGates(Invocation invocation, MapCommand command) {
        for (MapHooks.CommandGate gate : map.hooks().gates) {
            if (!gate.mayRun(this, invocation, command)) {
                return false;
            }
        }
        return true;
    }

    private void dispatch(Invocation invocation, MapCommand command) {
        if (command instanceof Get get) {
            ReadCommands.get(this, invocation, get);
        } else if (command instanceof Write write) {
            WriteCommands.write(this, invocation, write);
        } else if (command instanceof Expire expire) {
            WriteCommands.expire(this, invocation, expire);
        } else if (command instanceof Lock lock) {
            LockCommands.lock(this, invocation, lock);
        } else if (command instanceof Unlock unlock) {
            LockCommands.unlock(this, invocation, unlock);
        } else if (command instanceof Execute process) {
            processors.process(this, invocation, process);

        } else if (command instanceof Clear clear) {
            WriteCommands.clear(this, invocation, clear);
        } else if (map.hooks().handlers.stream().noneMatch(handler -> handler.run(this, invocation, command))) {
            invocation.reply(Objects.requireNonNull(ReadCommands.withoutOwner(shard, command)), shard.changedAt());
        }
    }

    public void rerun(Invocation invocation) {
        if (invocation.isWanted(now())) {
            run(invocation);
        }
    }

    /** Claims the key, runs {@code work} on a worker, and then {@code next} under the monitor, or fails the invocation. */
    public <T> void offload(Invocation invocation, Bytes key, Callable<T> work, Consumer<T> next) {

        offload(invocation, key, map.workers(), work, next);
    }

    <T> void offload(Invocation invocation, Bytes key, Executor threads, Callable<T> work, Consumer<T> next) {
        invocation.suspend(null);
        keyQueues.claim(key);
        runOn(threads, invocation, List.of(key), work, next, ending -> keyQueues.release(key, ending));
    }

    /** As {@link #offload}, for work that changes nothing and so claims no key. The next owner may repeat it. */
    <T> void offloadRead(Invocation invocation, Executor threads, Callable<T> work, Consumer<T> next) {
        invocation.suspend(null);
        offloadedReads.add(invocation);
        runOn(threads, invocation, List.of(), work, next, ending -> {
            offloadedReads.remove(invocation);
            ending.run();
        });
    }

    boolean hasOffloadedReads() {
        return !offloadedReads.isEmpty();
    }

    /** @param onReturn is given the ending to run, under the monitor */
    private <T> void runOn(
            Executor threads,
            Invocation invocation,
            List<Bytes> keys,
            Callable<T> work,
            Consumer<T> next,
            Consumer<Runnable> onReturn) {
        Runnable task = () -> {
            Runnable ending;
            try {
                T result = UserCode.call(map, keys, work);
                ending = () -> {
                    try {
                        next.accept(result);
                    } catch (RuntimeException e) {
                        invocation.fail(e);
                    }
                };
            } catch (Throwable thrown) {
                Result failure = failure(thrown);
                ending = () -> invocation.reply(failure, shard.changedAt());
            }
            Runnable then = ending;
            resume(() -> onReturn.accept(then), () -> {});
            node.flush();
        };
        try {
            threads.execute(task);
        } catch (RejectedExecutionException full) {
            onReturn.accept(() -> invocation.fail(full));
        }
    }

    /** The key's entry, unless it has expired; then it is removed on the way, if the key is not in use. */
    @Nullable
    public Entry live(Bytes key) {
        Entry entry = shard.entries().get(key);
        if (entry == null || entry.expiresAt() == Entry.NEVER || !shard.isExpired(entry, now())) {
            return entry;
        }
        if (!keyQueues.isClaimed(key)) {
            WritePath.drop(this, entry, EntryEventType.EXPIRED);
        }
        return null;
    }

    /** Whether the key is neither locked nor in use, so that it may be evicted. */
    public boolean isEvictable(Bytes key) {
        return !keyQueues.isClaimed(key) && !shard.isLocked(key, now());
    }

    /** Drops an entry from memory on every copy, if it is there and evictable. A pending write of it is hurried. */
    public boolean evict(Bytes key) {
        Entry entry = isEvictable(key) ? live(key) : null;
        if (entry != null) {
            WritePath.drop(this, entry, EntryEventType.EVICTED);
        }
        return entry != null;
    }

    public long append(MapChange change) {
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
        if (newTerm) {
            shard.states().forEach(state -> state.termStarted(now));
        }
        LockCommands.releaseEnded(this, now, newTerm);
        newTerm = false;
        keyQueues.wakeAll();
        List<Entry> expired = shard.entries().expired(now, EXPIRED_AT_A_TIME, key -> !isEvictable(key));
        expired.forEach(entry -> WritePath.drop(this, entry, EntryEventType.EXPIRED));
        long next = shard.entries().nextExpiry();
        wakeAt(next > now || expired.size() == EXPIRED_AT_A_TIME ? next : now + RECHECK_EXPIRED);
    }

    /** See {@link ShardState#ownerEnded}. */
    void end(boolean partitionStays) {
        ended = true;
        if (partitionStays) {
            keyQueues.rejectAll();
            offloadedReads.forEach(Invocation::reject);
        }
        map.hooks().ownerListeners.forEach(listener -> listener.lost(this));
        shard.states().forEach(state -> state.ownerEnded(partitionStays));
        shard.setOwner(null);
        commits.forEach(commit -> commit.complete(false));
    }

    /** Completes, with false if this owner ends first, once the backups have every change so far. */
    public CompletableFuture<Boolean> committed() {
        CompletableFuture<Boolean> commit = new CompletableFuture<>();
        commits.add(commit);
        ownership.afterCommit(shard.changedAt(), () -> {
            commit.complete(true);
            commits.removeIf(CompletableFuture::isDone);
        });
        return commit;
    }

    /** As {@link Ownership#resume}, for as long as this owner lasts. */
    public void resume(Runnable task, Runnable onEnd) {
        ownership.resume(() -> (ended ? onEnd : task).run(), onEnd);
    }

    public Ownership ownership() {
        return ownership;
    }

    public KeyQueues keyQueues() {
        return keyQueues;
    }

    public long sequence() {
        return ownership.sequence();
    }

    public long now() {
        return map.clock().now();
    }

    /** Whether memory tells the truth about the key, which must be free. If not, the invocation will be run again. */
    public boolean isLoaded(Invocation invocation, Bytes key, boolean batched) {
        return map.hooks().backing().loadMiss(this, invocation, key, batched);
    }

    /** From any thread. */
    public boolean hasEnded() {
        return ended;
    }

    /** From any thread. */
    public Result failure(Throwable thrown) {
        return Result.failure(node.codec().encodeFailure(thrown));
    }

    public Shard shard() {
        return shard;
    }

    public ShardedMap map() {
        return map;
    }

    Term term() {
        return node.term();
    }

    UUID self() {
        return node.self();
    }
}
