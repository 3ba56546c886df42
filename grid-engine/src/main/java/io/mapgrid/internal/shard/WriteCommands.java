package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapChange.Cleared;
import io.mapgrid.internal.shard.MapCommand.*;
import io.mapgrid.internal.storage.Entry;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The commands that write without a user's function. Each decides on a {@link Mutation}. Under the monitor. */
final class WriteCommands {

    private WriteCommands() {}

    static void write(ShardOwner owner, Invocation invocation, Write write) {
        Bytes key = write.key();
        if (write.has(WriteOption.SKIP_LOCKED) && LockCommands.isLockedByUser(owner, key)) {
            invocation.reply(WriteOutcome.LOCKED.with(null), owner.shard().changedAt());
            return;
        }
        if (!LockCommands.mayWrite(owner, invocation, key, write.holder())) {
            return;
        }
        if (write.has(WriteOption.LOAD_OLD) && !owner.isLoaded(invocation, key, false)) {
            return;
        }
        Entry old = owner.live(key);
        Bytes oldValue = old == null ? null : old.value();
        Bytes returned = write.has(WriteOption.RETURN_OLD) ? oldValue : null;
        boolean mismatch = (write.expected() != null && !CompressedValues.same(write.expected(), oldValue))
                || (write.expectedVersion() != 0 && (old == null || old.version() != write.expectedVersion()));
        if (mismatch || write.has(old == null ? WriteOption.IF_PRESENT : WriteOption.IF_ABSENT)) {
            if (write.has(WriteOption.IF_ABSENT)) {
                ReadCommands.use(owner, key, owner.now());
            }
            // On a mismatch the caller may find the values equal after all, and ask again with these bytes.
            invocation.reply(
                    WriteOutcome.UNCHANGED.with(mismatch ? oldValue : returned),
                    owner.shard().changedAt());
            return;
        }
        WriteOutcome outcome = old == null ? WriteOutcome.WAS_ABSENT : WriteOutcome.WAS_PRESENT;
        MapHooks.WriteFilter filter = owner.map().hooks().writeFilter();
        boolean eviction = write.value() == null && write.has(WriteOption.MEMORY_ONLY);
        if (!filter.isActive() || eviction || write.has(WriteOption.CLEARING)) {
            Result result = outcome.with(returned);
            WritePath.run(
                    owner,
                    invocation,
                    Mutation.of(owner, key, old, write.value(), write.lifetime(), write.options(), result));
            return;
        }
        owner.offload(
                invocation,
                key,
                () -> Optional.ofNullable(filter.beforeWrite(oldValue, write.value()))
                        .map(value ->
                                write.value() == null ? value : owner.map().compress(value)),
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
                                    write.options().without(WriteOption.VALIDATED),
                                    outcome.with(answer)));
                });
    }

    static void expire(ShardOwner owner, Invocation invocation, Expire expire) {
        Bytes key = expire.key();
        if (!LockCommands.mayWrite(owner, invocation, key, expire.holder())
                || !owner.isLoaded(invocation, key, false)) {
            return;
        }
        Entry old = owner.live(key);
        if (old == null || (expire.onlyIfImmortal() && old.expiresAt() != Entry.NEVER)) {
            invocation.reply(Result.NO, owner.shard().changedAt());
            return;
        }
        WriteOptions options = owner.map().hooks().backing().keepsExpiry()
                ? WriteOptions.NONE
                : WriteOptions.of(WriteOption.MEMORY_ONLY);
        WireEntry image = owner.map().imageOf(old.value(), old, expire.lifetime());
        WritePath.run(owner, invocation, new Mutation(key, old, image, options, null, Result.YES));
    }

    static void clear(ShardOwner owner, Invocation invocation, Clear clear) {
        Shard shard = owner.shard();
        long now = owner.now();
        Out inUse = new Out();
        Set<Bytes> kept = new HashSet<>(owner.keyQueues().claimedKeys());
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
        kept.removeIf(key -> !shard.entries().contains(key));
        int expired =
                shard.entries().expired(now, Integer.MAX_VALUE, kept::contains).size();
        Result result = Result.of(shard.entries().size() - kept.size() - expired, inUse.toBytes());

        Bytes mark = owner.map().hooks().marker().markOfClear(owner, clear, kept);
        long sequence =
                invocation.commit(new Cleared(owner.map().id(), List.copyOf(kept), clear.destroy(), mark), result);
        owner.map()
                .changed(
                        owner,
                        sequence,
                        null,
                        null,
                        null,
                        null,
                        null,
                        invocation.id().caller());
        owner.keyQueues().wakeAll();
    }
}
