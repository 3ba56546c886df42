package io.mapgrid.internal.map;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.map.MapChange.Cleared;
import io.mapgrid.internal.map.MapCommand.*;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.persistence.PendingWrite;
import io.mapgrid.internal.persistence.Row;
import io.mapgrid.internal.storage.Entry;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The commands that write without a user's function. Each decides on a {@link Mutation}. Under the monitor. */
final class Writes {

    private Writes() {}

    static void write(ShardOwner owner, Invocation invocation, Write write) {
        Bytes key = write.key();
        if (write.is(Write.SKIP_LOCKED) && Locks.isLockedByUser(owner, key)) {
            invocation.reply(Result.of(Write.LOCKED, null), owner.shard.changedAt);
            return;
        }
        if (!Locks.mayWrite(owner, invocation, key, write.holder())) {
            return;
        }
        if (write.is(Write.LOAD_OLD) && !owner.loads().isSettled(invocation, key, false)) {
            return;
        }
        Entry old = owner.live(key);
        Bytes oldValue = old == null ? null : old.value();
        Bytes returned = write.is(Write.RETURN_OLD) ? oldValue : null;
        boolean mismatch = write.expected() != null && !write.expected().equals(oldValue);
        if (mismatch || write.is(old == null ? Write.IF_PRESENT : Write.IF_ABSENT)) {
            if (write.is(Write.IF_ABSENT)) {
                Reads.use(owner, key, owner.now());
            }
            // On a mismatch the caller may find the values equal after all, and ask again with these bytes.
            invocation.reply(Result.of(Write.UNCHANGED, mismatch ? oldValue : returned), owner.shard.changedAt);
            return;
        }
        long outcome = old == null ? Write.WAS_ABSENT : Write.WAS_PRESENT;
        Interceptors interceptors = owner.map.interceptors();
        boolean eviction = write.value() == null && write.is(Write.MEMORY_ONLY);
        if (interceptors.isEmpty() || eviction || write.is(Write.CLEARING)) {
            Result result = Result.of(outcome, returned);
            WritePath.run(
                    owner,
                    invocation,
                    Mutation.of(owner, key, old, write.value(), write.lifetime(), write.flags(), result));
            return;
        }
        owner.offload(
                invocation,
                key,
                () -> Optional.ofNullable(interceptors.beforeWrite(oldValue, write.value())),
                intercepted -> {
                    Bytes value = write.value() == null ? null : intercepted.orElseThrow();
                    Bytes answer = write.value() == null && returned != null ? intercepted.orElse(returned) : returned;
                    WritePath.run(
                            owner,
                            invocation,
                            Mutation.of(
                                    owner,
                                    key,
                                    old,
                                    value,
                                    write.lifetime(),
                                    write.flags(),
                                    Result.of(outcome, answer)));
                });
    }

    static void expire(ShardOwner owner, Invocation invocation, Expire expire) {
        Bytes key = expire.key();
        if (!Locks.mayWrite(owner, invocation, key, expire.holder())
                || !owner.loads().isSettled(invocation, key, false)) {
            return;
        }
        Entry old = owner.live(key);
        if (old == null || (expire.onlyIfImmortal() && old.expiresAt() != Entry.NEVER)) {
            invocation.reply(Result.NO, owner.shard.changedAt);
            return;
        }
        int flags = owner.map.stores().keepsExpiry() ? 0 : Write.MEMORY_ONLY;
        Image image = owner.map.imageOf(old.value(), old, expire.lifetime());
        WritePath.run(owner, invocation, new Mutation(key, old, image, flags, null, Result.YES));
    }

    static void rewrite(ShardOwner owner, Invocation invocation, Rewrite rewrite) {
        if (!owner.turns().isFree(invocation, rewrite.key())) {
            return;
        }
        Entry entry = owner.live(rewrite.key());
        PendingWrite pending = owner.shard.pendingWrite(rewrite.key());
        // A write that is pending may be in flight and land before the late one's effect is undone, so it is repeated.
        Disputes disputes = owner.shard.disputes;
        Row row = pending != null ? pending.row() : disputes != null ? disputes.rowOf(rewrite.key()) : null;
        Bytes value = row != null ? row.value() : entry != null ? entry.value() : null;
        if (row == null && entry == null) {
            invocation.reply(Result.NO, 0);
            return;
        }
        Image image = value == null ? null : owner.map.imageOf(value, entry, Lifetime.UNCHANGED);
        WritePath.run(owner, invocation, new Mutation(rewrite.key(), entry, image, 0, null, Result.YES));
    }

    static void clear(ShardOwner owner, Invocation invocation, Clear clear) {
        Shard shard = owner.shard;
        long now = owner.now();
        Out inUse = new Out();
        Set<Bytes> kept = new HashSet<>(owner.turns().claimedKeys());
        shard.locks.forEach((key, lock) -> {
            if (lock.isOfAFunction() && !clear.destroy()) {
                kept.add(key);
            }
        });
        kept.forEach(inUse::writeBytes);
        if (!clear.destroy()) {
            shard.locks.keySet().stream()
                    .filter(key -> shard.isLocked(key, now))
                    .forEach(kept::add);
        }
        kept.removeIf(key -> !shard.entries.contains(key));
        int expired =
                shard.entries.expired(now, Integer.MAX_VALUE, kept::contains).size();
        Result result = Result.of(shard.entries.size() - kept.size() - expired, inUse.toBytes());
        owner.loads().invalidateAll();
        long sequence = invocation.commit(new Cleared(owner.map.id(), List.copyOf(kept), clear.destroy()), result);
        owner.map.changed(
                owner, sequence, null, null, null, null, null, invocation.id().caller());
        owner.turns().wakeAll();
    }
}
