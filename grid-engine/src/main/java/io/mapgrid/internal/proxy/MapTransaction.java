package io.mapgrid.internal.proxy;

import static java.util.Objects.requireNonNull;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.proxy.KeyLocks.Update;
import io.mapgrid.internal.proxy.WriteSet.Change;
import io.mapgrid.internal.proxy.WriteSet.Seen;
import io.mapgrid.internal.proxy.WriteSet.Slot;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One map's writes in one transaction. Keys and values are encoded at the call, so later changes to them are not seen. */
final class MapTransaction<V> {

    private final TransactionalKeys keys;
    private final WriteSet writes;

    MapTransaction(TransactionalKeys keys, WriteSet writes) {
        this.keys = keys;
        this.writes = writes;
    }

    void set(Object key, Object value, WriteOptions options, Lifetime lifetime) {
        Slot slot = slot(key);
        Change before = writes.changeOf(slot);
        if (options.has(WriteOption.MEMORY_ONLY)
                && before != null
                && !before.options().has(WriteOption.MEMORY_ONLY)) {
            throw new IllegalStateException("putTransient cannot follow another write of " + slot
                    + " in one transaction, since only a key's last write is made");
        }
        Bytes encoded = options.has(WriteOption.MEMORY_ONLY) ? keys.calls.value(value) : keys.encode(key, value);
        writes.add(slot, new Change(encoded, options, lifetime, null));
    }

    /** A bad entry changes nothing. */
    void setAll(Map<?, ?> entries, WriteOptions options) {
        int savepoint = writes.savepoint();
        try {
            entries.forEach((key, value) -> set(key, value, options, Lifetime.UNCHANGED));
        } catch (RuntimeException e) {
            writes.rollbackTo(savepoint);
            throw e;
        }
    }

    void delete(Object key) {
        writes.add(slot(key), new Change(null, WriteOptions.NONE, Lifetime.UNCHANGED, null));
    }

    /** Writes what a function of the key's value decides, on condition that the value is the same at the commit. */
    Outcome<V> update(Object key, Lifetime lifetime, Function<@Nullable V, Update<V>> function) {
        Slot slot = slot(key);
        Bytes seen = read(slot);
        V old = keys.calls.decode(seen);
        Update<V> update = function.apply(old);
        V value = update.value();
        if (!update.changes() || (old == null && value == null)) {
            return new Outcome<>(old, old, false);
        }
        Bytes encoded = value == null ? null : keys.encode(key, value);
        writes.add(slot, new Change(encoded, WriteOptions.NONE, lifetime, new Seen(seen)));
        return new Outcome<>(old, value, true);
    }

    /** A key's value before and after {@link #update}. */
    record Outcome<V>(@Nullable V before, @Nullable V after, boolean changed) {}

    /** Sets or removes the entry if it has the expected value: the same bytes, or else an equal object. */
    boolean compareAndSet(Object key, Object expected, @Nullable V value) {
        Slot slot = slot(key);
        Bytes wanted = keys.calls.value(expected);
        Bytes seen = read(slot);
        if (seen == null
                || !(CompressedValues.same(wanted, seen) || Objects.deepEquals(expected, keys.calls.decode(seen)))) {
            return false;
        }
        Bytes encoded = value == null ? null : keys.encode(key, value);
        writes.add(slot, new Change(encoded, WriteOptions.NONE, Lifetime.UNCHANGED, new Seen(seen)));
        return true;
    }

    /** As {@link #set}, returning the value before. That is only a read, and no condition. */
    @Nullable
    V put(Object key, Object value, Lifetime lifetime) {
        requireNonNull(value, "value");
        V old = keys.calls.decode(read(slot(key)));
        set(key, value, WriteOptions.of(WriteOption.LOAD_OLD), lifetime);
        return old;
    }

    private @Nullable Bytes read(Slot slot) {
        Change own = writes.changeOf(slot);
        return own != null ? own.value() : keys.read(slot.key());
    }

    private Slot slot(Object key) {
        return new Slot(keys, keys.calls.key(key));
    }
}
