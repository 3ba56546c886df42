package io.mapgrid.internal.proxy;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.KeyNames;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WriteOutcome;
import io.mapgrid.internal.store.StoredMap;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a transaction does with the keys of one map, on their owners. No wait for a lock is longer than the call timeout,
 * since a transaction also holds locks of its database, which the grid cannot see.
 */
final class TransactionalKeys {

    final ShardedMap map;
    final MapCalls calls;
    final KeyLocks locks;
    final Codec codec;
    final long patience;
    private final KeyWrites writes;
    private final StoredMap store;

    TransactionalKeys(
            ShardedMap map,
            MapCalls calls,
            KeyLocks locks,
            KeyWrites writes,
            StoredMap store,
            Codec codec,
            Duration timeout) {
        this.map = map;
        this.calls = calls;
        this.locks = locks;
        this.writes = writes;
        this.store = store;
        this.codec = codec;
        this.patience = timeout.toMillis();
    }

    /** Encodes a value that is to be stored. What the store can never hold is refused now, and not after the commit. */
    Bytes encode(Object key, Object value) {
        Bytes encoded = calls.value(value);
        if (map.hasStore() && store.ownStore() != null) {
            store.validateHere(key, value);
        }
        return encoded;
    }

    /** From the owner, since a near cache or a backup may lag. */
    @Nullable
    Bytes read(Bytes key) {
        return calls.call(new Get(map.id(), key, Get.Want.VALUE, false)).value();
    }

    /** Takes one more hold of the key's lock, and returns the key's value if it reads. */
    @Nullable
    Bytes lock(Bytes key, boolean reads) {
        return unlessLocked(key, locks.acquire(key, patience, Lifetime.KEEP, reads))
                .value();
    }

    void write(Bytes key, @Nullable Bytes value, WriteOptions options, Lifetime lifetime) {
        unlessLocked(key, writes.call(writes.write(key, value, options, null, lifetime), patience));
    }

    private Result unlessLocked(Bytes key, Result result) {
        if (WriteOutcome.LOCKED.is(result)) {
            throw gaveUp(key);
        }
        return result;
    }

    GridException gaveUp(Bytes key) {
        return Thread.currentThread().isInterrupted()
                ? new GridException("Interrupted while a transaction waited for the lock of " + describe(key))
                : new CallTimeoutException(
                        "A transaction waited longer than grid.limits.call-timeout for the lock of " + describe(key));
    }

    String describe(Bytes key) {
        return "key " + KeyNames.of(codec, key) + " in map '" + Text.printable(map.name()) + "'";
    }
}
