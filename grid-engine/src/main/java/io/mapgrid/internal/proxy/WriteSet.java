package io.mapgrid.internal.proxy;

import io.mapgrid.GridException;
import io.mapgrid.LockLostException;
import io.mapgrid.MapStoreException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.spi.TransactionBinding;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.ConcurrentModificationException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The deferred writes of one transaction, in all maps of a member. It belongs to the transaction's thread.
 *
 * <p>Concurrency control is optimistic. A conditional write remembers the bytes that it saw. {@link #prepare} locks every
 * written key, in one order on all members so that two transactions cannot deadlock, and compares. The locks last until
 * the writes are made, so of two transactions that saw the same bytes only one commits. Bytes are compared and not
 * objects, whose {@code equals} may look at an id alone.
 */
final class WriteSet implements TransactionBinding.Participant {

    /** A key of a map. */
    record Slot(TransactionalKeys keys, Bytes key) {
        @Override
        public String toString() {
            return keys.describe(key);
        }
    }

    /** What a key held outside the transaction; null if it had no value. */
    record Seen(@Nullable Bytes value) {}

    /**
     * A key's last write.
     *
     * @param value null for a removal
     * @param condition what the key must still hold, or null if it is written whatever it holds
     */
    record Change(
            @Nullable Bytes value,
            WriteOptions options,
            Lifetime lifetime,
            @Nullable Seen condition) {}

    private record Undo(Slot slot, @Nullable Change before) {}

    private static final Comparator<Slot> LOCK_ORDER =
            Comparator.<Slot, String>comparing(slot -> slot.keys().map.name()).thenComparing(Slot::key);

    private static final int MOST_KEYS_NAMED = 1000;

    /** In the order of each key's first write. */
    private final Map<Slot, Change> changes = new LinkedHashMap<>();

    private final List<Undo> undoLog = new ArrayList<>();

    /** How many holds of each lock to release at the end: those taken here, and those that the caller has given up. */
    private final Map<Slot, Integer> holds = new HashMap<>();

    /** The fencing tokens of the caller's own locks, which must last until the writes are made. */
    private final Map<Slot, Long> tokens = new HashMap<>();

    private boolean prepared;

    @Nullable
    Change changeOf(Slot slot) {
        return changes.get(slot);
    }

    /** The values of one map's written keys; null for a removal. */
    Map<Bytes, @Nullable Bytes> valuesIn(TransactionalKeys keys) {
        Map<Bytes, @Nullable Bytes> values = new LinkedHashMap<>();
        changes.forEach((slot, change) -> {
            if (slot.keys() == keys) {
                values.put(slot.key(), change.value());
            }
        });
        return values;
    }

    boolean isEmpty() {
        return changes.isEmpty();
    }

    boolean keepsLocks() {
        return !holds.isEmpty();
    }

    void add(Slot slot, Change change) {
        Change before = changes.get(slot);
        noteOwnLock(slot);
        if (before == null && prepared) {
            lockAndCheck(slot, change.condition());
        }
        undoLog.add(new Undo(slot, before));
        changes.put(slot, before == null ? change : coalesce(before, change));
    }

    /** A write that names no lifetime keeps the entry's, and after a removal there is none to keep. */
    private static Change coalesce(Change first, Change second) {
        Lifetime kept = first.value() == null ? new Lifetime(Lifetime.DEFAULT, Lifetime.DEFAULT) : first.lifetime();
        boolean keeps = second.value() != null && second.lifetime().equals(Lifetime.UNCHANGED);
        return new Change(second.value(), second.options(), keeps ? kept : second.lifetime(), first.condition());
    }

    /** Keeps a lock until the writes that it guards are made. */
    void unlockAtEnd(Slot slot) {
        KeyLocks locks = slot.keys().locks;
        if (locks.holdCount(slot.key()) <= holds.getOrDefault(slot, 0)) {
            throw locks.notHeld();
        }
        noteOwnLock(slot);
        holds.merge(slot, 1, Integer::sum);
    }

    private void noteOwnLock(Slot slot) {
        KeyLocks locks = slot.keys().locks;
        if (locks.holder(slot.key()) > 0) {
            tokens.putIfAbsent(slot, locks.token(slot.key()));
        }
    }

    @Override
    public int savepoint() {
        return undoLog.size();
    }

    @Override
    public void rollbackTo(int savepoint) {
        while (undoLog.size() > savepoint) {
            Undo undo = undoLog.remove(undoLog.size() - 1);
            if (undo.before() != null) {
                changes.put(undo.slot(), undo.before());
            } else {
                changes.remove(undo.slot());
                if (!holds.containsKey(undo.slot())) {
                    tokens.remove(undo.slot());
                }
            }
        }
    }

    @Override
    public void prepare() {
        if (prepared) {
            return;
        }
        Set<Slot> slots = new HashSet<>(changes.keySet());
        slots.addAll(tokens.keySet());
        for (Slot slot : slots.stream().sorted(LOCK_ORDER).toList()) {
            Change change = changes.get(slot);
            lockAndCheck(slot, change == null ? null : change.condition());
        }
        prepared = true;
    }

    private void lockAndCheck(Slot slot, @Nullable Seen condition) {
        KeyLocks locks = slot.keys().locks;
        // Locks are re-entrant, so they do not keep out a transaction that runs inside another on the same thread.
        if (locks.holder(slot.key()) < 0 && !holds.containsKey(slot)) {
            throw new ConcurrentModificationException(
                    "An enclosing transaction or function on this thread is about to write " + slot);
        }
        Bytes current = slot.keys().lock(slot.key(), condition != null);
        holds.merge(slot, 1, Integer::sum);
        Long token = tokens.get(slot);
        if (token != null && token != locks.token(slot.key())) {
            throw new LockLostException("This thread lost the lock of " + slot + " before its transaction committed");
        }
        if (condition != null && !CompressedValues.same(condition.value(), current)) {
            throw new ConcurrentModificationException(
                    "The entry of " + slot + " has changed since this transaction read it");
        }
    }

    @Override
    public void commit() {
        // The database has committed, so an interrupt must not cut the writes short.
        boolean interrupted = Thread.interrupted();
        try {
            Map<Slot, RuntimeException> failures = writeAll();
            if (!failures.isEmpty()) {
                RuntimeException first = failures.values().iterator().next();
                throw new GridException(
                        "The transaction has committed, but " + failures.size() + " of its " + changes.size()
                                + " writes to the grid failed and will not be repeated: " + names(failures.keySet())
                                + ". The first failure was " + first,
                        first);
            }
        } finally {
            rollback();
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /**
     * A write that the store refused is tried again once a later one has succeeded, which its foreign key may have
     * needed. The grid's own failures have been retried already.
     */
    private Map<Slot, RuntimeException> writeAll() {
        Map<Slot, RuntimeException> failures = new LinkedHashMap<>();
        for (Collection<Slot> remaining = changes.keySet(); !remaining.isEmpty(); ) {
            List<Slot> refused = new ArrayList<>();
            boolean again = false;
            for (Slot slot : remaining) {
                Change change = Objects.requireNonNull(changes.get(slot));
                try {
                    lockAgainIfLapsed(slot, change.condition());
                    slot.keys().write(slot.key(), change.value(), change.options(), change.lifetime());
                    failures.remove(slot);
                    again = !refused.isEmpty();
                } catch (RuntimeException e) {
                    failures.put(slot, e);
                    if (!(e instanceof GridException) || e instanceof MapStoreException) {
                        refused.add(slot);
                    }
                }
            }
            remaining = again ? refused : List.of();
        }
        return failures;
    }

    /** A lock that the caller took keeps its lease, which may end while the database commits. */
    private void lockAgainIfLapsed(Slot slot, @Nullable Seen condition) {
        if (condition == null || slot.keys().locks.holder(slot.key()) != 0) {
            return;
        }
        Bytes current = slot.keys().lock(slot.key(), true);
        holds.merge(slot, 1, Integer::sum);
        if (!CompressedValues.same(condition.value(), current)) {
            throw new LockLostException(
                    "This thread lost the lock of " + slot + " during the commit, and the entry has changed since");
        }
    }

    @Override
    public void rollback() {
        holds.forEach((slot, count) -> {
            for (int i = 0; i < count; i++) {
                slot.keys().locks.releaseQuietly(slot.key());
            }
        });
        holds.clear();
        tokens.clear();
        changes.clear();
        undoLog.clear();
    }

    @Override
    public String toString() {
        return names(changes.keySet());
    }

    private static String names(Set<Slot> slots) {
        String named = slots.stream().limit(MOST_KEYS_NAMED).map(Slot::toString).collect(Collectors.joining(", "));
        return slots.size() > MOST_KEYS_NAMED ? named + " and " + (slots.size() - MOST_KEYS_NAMED) + " more" : named;
    }
}
