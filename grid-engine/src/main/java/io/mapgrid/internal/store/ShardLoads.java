package io.mapgrid.internal.store;

import io.mapgrid.GridException;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Trace;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapChange.Written;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.shard.WritePath;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.store.StoreCommand.Load;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A shard's loads in flight, one for a key however many wait for it. A load holds up no write: any change to the key
 * makes it void, so what it read never replaces something newer. Under the partition's monitor.
 */
final class ShardLoads {

    /** One key's load. */
    static final class Loading {
        final ShardLoads loads;
        final Bytes key;

        /** That of the call which began the load. */
        final @Nullable Trace trace;

        final List<Invocation> waiting = new ArrayList<>(1);

        /** A write that needs the old value, and has claimed the key so as to keep its place. */
        @Nullable
        Invocation writer;

        /** The store named the key as failed in a batch. That fails those who need its value, but no load of many. */
        volatile boolean unreadable;

        /** Whether the store is asked through {@code loadAll}. */
        boolean batched;

        /** Whether the row passes the map's interceptors, which are told that it replaces {@link #replaced}. */
        boolean intercepted;

        @Nullable
        Bytes replaced;

        Loading(ShardLoads loads, Bytes key, @Nullable Trace trace) {
            this.trace = trace;
            this.loads = loads;
            this.key = key;
        }
    }

    private final ShardOwner owner;
    private final RowLoader loader;
    private final Map<Bytes, Loading> inFlight = new HashMap<>();

    /** Those that are void too: they still have invocations to answer. */
    private final Set<Loading> unanswered = new HashSet<>();

    /** While the invocations that waited for this key run again: the store has just been asked. */
    private @Nullable Bytes justLoaded;

    /** The versions of entries that were loaded only for their readers, and are to leave memory once those are done. */
    private final Map<Bytes, Long> passing = new HashMap<>(0);

    ShardLoads(ShardOwner owner, RowLoader loader) {
        this.loader = loader;
        this.owner = owner;
    }

    /**
     * Whether memory now tells the truth about the key, which must be free. If not, it is being loaded, and the
     * invocation will be run again.
     */
    boolean isSettled(Invocation invocation, Bytes key, boolean batched) {
        if (owner.live(key) != null) {
            return true;
        }
        PendingWrite pending = StoredShard.pendingWrite(owner.shard(), key);
        if (pending != null) {
            install(pending.row(), false);
            return true;
        }
        if (key.equals(justLoaded)) {
            return true;
        }
        await(invocation, key, batched);
        return false;
    }

    void load(Invocation invocation, Load load) {
        Bytes key = load.key();
        if (!owner.keyQueues().isFree(invocation, key)) {
            return;
        }
        if ((load.replace() || owner.live(key) == null) && StoredShard.pendingWrite(owner.shard(), key) == null) {
            await(invocation, key, true);
        } else if (isSettled(invocation, key, true)) {
            invocation.reply(Result.YES, owner.shard().changedAt());
        }
    }

    void invalidate(Bytes key) {
        if (!inFlight.isEmpty()) {
            inFlight.remove(key);
        }
        if (key.equals(justLoaded)) {
            justLoaded = null;
        }
    }

    void invalidateAll() {
        inFlight.clear();
    }

    void rejectAll() {
        unanswered.forEach(loading -> loading.waiting.forEach(Invocation::reject));
    }

    private void await(Invocation invocation, Bytes key, boolean batched) {
        invocation.suspend(null);
        Loading loading = inFlight.get(key);
        if (loading == null) {
            loading = new Loading(this, key, invocation.trace());
            inFlight.put(key, loading);
            unanswered.add(loading);
            loading.batched = batched;
            if (invocation.command() instanceof Load load
                    && load.intercepted()
                    && owner.map().hooks().writeFilter().isActive()) {
                Entry old = owner.live(key);
                loading.intercepted = true;
                loading.replaced = old == null ? null : old.value();
            }
            loader.load(loading);
        }
        if (invocation.command().writes()) {
            loading.writer = invocation;
            owner.keyQueues().claim(key);
        } else {
            loading.waiting.add(invocation);
        }
    }

    /** From any thread. */
    void land(Loading loading, @Nullable Row row, @Nullable Result failure) {
        owner.resume(() -> finish(loading, row, failure), () -> {});
    }

    private void finish(Loading loading, @Nullable Row row, @Nullable Result storeFailure) {
        Bytes key = loading.key;
        unanswered.remove(loading);
        boolean valid = inFlight.remove(key, loading);
        Result failure = storeFailure;
        // A user's function that is running has read the entry, so a reload must not change it underneath.
        valid &= loading.writer != null || !owner.keyQueues().isClaimed(key);
        GridException notKept = null;
        if (valid && row != null && row.value() != null) {
            GridException refusal = owner.map().hooks().admission().refusalOfLoaded(owner, key, row.value());
            if (refusal == null) {
                notKept = owner.live(key) == null
                        ? owner.map().hooks().admission().refusalToKeep(owner)
                        : null;
                install(row, true);
                if (loading.intercepted) {
                    owner.map().hooks().writeFilter().afterLoad(row.value());
                }
            } else {
                failure = owner.failure(refusal);
            }
        }
        Entry loaded = notKept == null ? null : owner.live(key);
        if (loaded != null) {
            passing.put(key, loaded.version());
        }
        Result failed = failure;
        Result refused = notKept == null ? null : owner.failure(notKept);
        boolean full = row != null && owner.map().hooks().admission().isOutOfRoom(owner);
        Consumer<Invocation> wake = invocation -> {
            if (row == null && !loading.batched && invocation.command() instanceof Load) {
                // It joined a read's load. A store may give its rows through loadAll alone.
                owner.rerun(invocation);
            } else if (failed != null && !(loading.unreadable && invocation.command() instanceof Load)) {
                invocation.reply(failed, 0);
            } else if (refused != null
                    && (invocation.command() instanceof Load || ((MapCommand) invocation.command()).isCallersWrite())) {
                invocation.reply(refused, 0);
            } else if (invocation.command() instanceof Load) {
                answerAfterEviction(invocation, key, Result.of(!full));
            } else {
                owner.rerun(invocation);
            }
        };
        justLoaded = valid && failure == null ? key : null;
        Invocation writer = loading.writer;
        try {
            if (writer == null) {
                loading.waiting.forEach(wake);
            } else {
                owner.keyQueues().release(key, () -> {
                    loading.waiting.forEach(wake);
                    wake.accept(writer);
                });
            }
        } finally {
            justLoaded = null;
        }
        if (!passing.isEmpty()) {
            evictPassing();
        }
    }

    /** One that is in use stays until a later load ends, and one that has been written stays for good. */
    private void evictPassing() {
        passing.entrySet().removeIf(loaded -> {
            Entry entry = owner.live(loaded.getKey());
            return entry == null || entry.version() != loaded.getValue() || owner.evict(loaded.getKey());
        });
    }

    /** A batch of rows is evicted down to the limit only once all have landed, and a loader must not see it before. */
    private void answerAfterEviction(Invocation invocation, Bytes key, Result result) {
        Loading landed = new Loading(this, key, null);
        landed.waiting.add(invocation);
        unanswered.add(landed);
        Runnable answer = () -> {
            unanswered.remove(landed);
            invocation.reply(result, owner.shard().changedAt());
        };
        loader.afterwards(() -> owner.resume(answer, () -> {}));
    }

    /** Puts a row into memory, unless it is a removal or its time is over. */
    private void install(Row row, boolean fromStore) {
        ShardedMap map = owner.map();
        boolean timed = row.expiresAt() != Row.NEVER && map.hooks().backing().keepsExpiry();
        long left = row.expiresAt() - map.clock().wallTime();
        if (row.value() != null && (!timed || left > 0)) {
            Entry old = owner.live(row.key());
            WireEntry image =
                    map.imageOf(row.value(), old, new Lifetime(timed ? left : Lifetime.DEFAULT, Lifetime.DEFAULT));
            Written change = new Written(map.id(), row.key(), image);
            WritePath.append(
                    owner, fromStore ? change.asLoaded() : change, old, fromStore ? EntryEventType.LOADED : null);
        }
    }
}
