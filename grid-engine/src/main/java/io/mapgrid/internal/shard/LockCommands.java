package io.mapgrid.internal.shard;

import io.mapgrid.LockLostException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.MapChange.*;
import io.mapgrid.internal.shard.MapCommand.*;
import io.mapgrid.internal.storage.Entry;
import java.util.HashMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Key locks on the owner. Under the partition's monitor. */
final class LockCommands {

    /** How often waiters are looked at, so that those whose callers have gone are dropped. */
    private static final long REVIEW = 10_000;

    private LockCommands() {}

    /** Whether the caller may change the key now. If not, the invocation waits or has been answered. */
    static boolean mayWrite(ShardOwner owner, Invocation invocation, Bytes key, long holder) {
        if (!owner.keyQueues().isFree(invocation, key)) {
            return false;
        }
        KeyLock lock = current(owner, key);
        if (lock != null && lock.isHeldBy(invocation.id().caller(), holder)) {
            return true;
        }
        if (holder != 0) {
            throw new LockLostException(
                    "Refused a write to map '" + owner.map() + "': this thread's lock on the key is gone."
                            + " Its lease ended, it was forced open, or this member was out of the cluster for a while");
        }
        if (lock != null) {
            await(owner, invocation, key);
        }
        return lock == null;
    }

    /** As {@link #mayWrite} for a command that ignores users' locks. It still waits for a function, which is atomic. */
    static boolean mayWriteDespiteLock(ShardOwner owner, Invocation invocation, Bytes key, long holder) {
        KeyLock lock = current(owner, key);
        if (lock != null
                && lock.isOfAFunction()
                && !lock.isHeldBy(invocation.id().caller(), holder)) {
            await(owner, invocation, key);
            return false;
        }
        return owner.keyQueues().isFree(invocation, key);
    }

    static boolean isLockedByUser(ShardOwner owner, Bytes key) {
        KeyLock lock = current(owner, key);
        return lock != null && !lock.isOfAFunction();
    }

    static void lock(ShardOwner owner, Invocation invocation, Lock command) {
        Bytes key = command.key();
        if (!owner.keyQueues().isFree(invocation, key)) {
            return;
        }
        UUID caller = invocation.id().caller();
        KeyLock held = current(owner, key);
        if (held != null && !held.isHeldBy(caller, command.holder())) {
            await(owner, invocation, key);
            return;
        }
        if (command.reads() && !owner.isLoaded(invocation, key, false)) {
            return;
        }
        // Also removes an expired entry, which the lock would otherwise bring back.
        Entry entry = owner.live(key);
        long now = owner.now();
        long token = held != null ? held.token() : nextToken(owner);
        long kept = held != null && command.lease() == Lifetime.KEEP ? held.expiresAt() : Entry.NEVER;
        KeyLock lock = new KeyLock(caller, command.holder(), token, command.lease() > 0 ? now + command.lease() : kept);
        invocation.commit(
                Locked.of(owner.map().id(), key, lock, now),
                Lock.granted(token, command.reads() && entry != null ? entry.value() : null));
        owner.wakeAt(lock.expiresAt());
    }

    private static long nextToken(ShardOwner owner) {
        MapHooks.TokenSource own = owner.map().hooks().tokenSource();
        return own != null ? own.nextToken(owner.shard()) : owner.shard().positionOf(owner.sequence() + 1);
    }

    static void unlock(ShardOwner owner, Invocation invocation, Unlock command) {
        Bytes key = command.key();
        boolean forced = command.holder() == 0;
        if (!forced && !owner.keyQueues().isFree(invocation, key)) {
            return;
        }
        KeyLock lock = current(owner, key);
        boolean held = lock != null && (forced || lock.isHeldBy(invocation.id().caller(), command.holder()));
        if (!held && !forced && !command.keep()) {
            endWaiting(owner, key, invocation.id().caller(), command.holder());
        }
        if (!held || command.keep()) {
            invocation.reply(Result.of(held), owner.shard().changedAt());
            return;
        }
        invocation.commit(new Unlocked(owner.map().id(), key), Result.YES);
        owner.keyQueues().wake(key);
    }

    /** A caller releases a lock whose call has failed. If that call still waited, nobody would release what it is granted. */
    private static void endWaiting(ShardOwner owner, Bytes key, UUID caller, long holder) {
        owner.keyQueues()
                .withdraw(
                        key,
                        waiter -> waiter.command() instanceof Lock lock
                                && lock.holder() == holder
                                && waiter.id().caller().equals(caller))
                .forEach(waiter -> waiter.reply(
                        WriteOutcome.LOCKED.with(null), owner.shard().changedAt()));
    }

    /** Releases the locks whose lease has ended and, in a new term, those whose holder's member has left. */
    static void releaseEnded(ShardOwner owner, long now, boolean newTerm) {
        if (owner.shard().locks.isEmpty()) {
            return;
        }
        Term term = owner.term();
        new HashMap<>(owner.shard().locks).forEach((key, lock) -> {
            if (now >= lock.expiresAt() || (newTerm && !term.contains(lock.member()))) {
                owner.append(new Unlocked(owner.map().id(), key));
            } else {
                owner.wakeAt(lock.expiresAt());
            }
        });
    }

    private static @Nullable KeyLock current(ShardOwner owner, Bytes key) {
        KeyLock lock =
                owner.shard().locks.isEmpty() ? null : owner.shard().locks.get(key);
        return lock != null && owner.now() < lock.expiresAt() ? lock : null;
    }

    private static void await(ShardOwner owner, Invocation invocation, Bytes key) {
        long now = owner.now();
        long patientUntil = invocation.patientUntil(now);
        if (now >= patientUntil) {
            invocation.reply(WriteOutcome.LOCKED.with(null), owner.shard().changedAt());
        } else {
            owner.keyQueues().await(invocation, key, true);
            owner.wakeAt(Math.min(patientUntil, now + REVIEW));
        }
    }
}
