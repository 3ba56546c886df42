package io.mapgrid.internal.storage;

import static io.mapgrid.internal.storage.HashSlots.NONE;

import io.mapgrid.internal.codec.Bytes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What a partition holds of one map. Not thread-safe: the partition's lock guards it.
 *
 * <p>An entry is a slot: one record of bytes, and a place in a few parallel arrays. The arrays for deadlines, use and
 * decoded values exist only once something needs them. An {@link Entry} that was returned stays valid whatever happens
 * to the table later. The table does not hide expired entries; callers compare {@link Entry#expiresAt()}.
 */
public final class EntryTable {

    private static final int SMALLEST_CAPACITY = 4;
    /** A hash, a link, a bucket and the record's address, with the arrays' average slack. */
    private static final int BYTES_PER_SLOT = 20;

    private static final int COUNTED_IN_STEPS_OF = 1024;

    private final HashSlots slots = new HashSlots();
    private final Records records;
    private final boolean objectFormat;

    /** Lower bounds: a read does not move an idle deadline here until the old one has come. */
    private @Nullable Deadlines deadlines;

    private @Nullable Object @Nullable [] decoded;
    private @Nullable UseClock useClock;
    private long[] stamps = {};

    /** What {@link LiveHeap} has been told of this table. */
    private long counted;

    EntryTable(Records records, boolean objectFormat) {
        this.records = records;
        this.objectFormat = objectFormat;
    }

    public @Nullable Entry get(Bytes key) {
        int slot = find(key);
        return slot == NONE ? null : RecordLayout.decode(records.load(slot), key);
    }

    /** Whether the key is present, expired or not. Copies no value. */
    public boolean contains(Bytes key) {
        return find(key) != NONE;
    }

    /** Returns the entry as it was and then, unless it has expired, counts a hit and restarts its idle time. */
    public @Nullable Entry read(Bytes key, long now) {
        int slot = find(key);
        if (slot == NONE) {
            return null;
        }
        byte[] record = records.load(slot);
        Entry before = RecordLayout.decode(record, key);
        if (now < before.expiresAt()) {
            RecordLayout.countHit(record);
            markUsed(slot, record, now);
        }
        return before;
    }

    /** As {@link #read}, for the value alone. Null too if it has expired, or was written no later than {@code staleUpTo}. */
    public @Nullable Bytes readValue(Bytes key, long now, long staleUpTo) {
        int slot = find(key);
        if (slot == NONE) {
            return null;
        }
        byte[] record = records.load(slot);
        if (now >= RecordLayout.expiresAt(record)) {
            return null;
        }
        RecordLayout.countHit(record);
        markUsed(slot, record, now);
        return RecordLayout.updatedAt(record) > staleUpTo ? RecordLayout.value(record) : null;
    }

    /** Notes a use that happened elsewhere. The access time never moves back. */
    public void touch(Bytes key, long accessedAt) {
        int slot = find(key);
        if (slot != NONE) {
            markUsed(slot, header(slot), accessedAt);
        }
    }

    /** Copies the entry in. It is never refused, since a backup must take what its owner took. If memory runs out, the table stays sound and the call can be repeated. */
    public void put(Entry entry) {
        byte[] record = RecordLayout.encode(entry);
        int slot = find(entry.key());
        boolean added = slot == NONE;
        if (added) {
            slot = size();
            if (slot == slots.capacity()) {
                resize(slot + Math.max(SMALLEST_CAPACITY, slot / 4));
            }
            records.store(slot, record);
            slots.add(entry.key().hashCode());
        } else {
            records.replace(slot, record);
        }
        setDeadline(slot, entry.expiresAt());
        if (decoded != null) {
            decoded[slot] = null;
        }
        if (useClock != null) {
            stamps[slot] = added ? useClock.first(entry.hits()) : useClock.next(stamps[slot]);
        }
        count();
    }

    /** Notes when the store took a value of the key. That is no use of the entry. */
    public void markStored(Bytes key, long time) {
        int slot = find(key);
        if (slot == NONE) {
            return;
        }
        byte[] header = header(slot);
        if (RecordLayout.setStoredAt(header, time)) {
            records.saveHeader(slot, header);
        } else {
            records.replace(slot, RecordLayout.encode(entry(slot).withStoredAt(time)));
            count();
        }
    }

    public boolean remove(Bytes key) {
        int slot = find(key);
        if (slot == NONE) {
            return false;
        }
        records.free(slot);
        setDeadline(slot, Entry.NEVER);
        slots.remove(slot);
        int last = size();
        if (slot != last) {
            move(last, slot);
        }
        if (decoded != null) {
            decoded[last] = null;
        }
        if (last < slots.capacity() / 3 && slots.capacity() > SMALLEST_CAPACITY) {
            resize(Math.max(SMALLEST_CAPACITY, last + last / 2));
        }
        count();
        return true;
    }

    public int size() {
        return slots.size();
    }

    /** An estimate that falls with each removal. In the object format each record counts twice. */
    public long heapBytes() {
        int perSlot = BYTES_PER_SLOT
                + (deadlines == null ? 0 : Deadlines.BYTES_PER_SLOT)
                + (useClock == null ? 0 : Long.BYTES);
        return records.heapBytes() * (objectFormat ? 2 : 1) + (long) size() * perSlot;
    }

    public long nativeBytes() {
        return records.nativeBytes();
    }

    /** False only for a native table when the member's native memory is at its cap. */
    public boolean hasRoomFor(int keyAndValueBytes) {
        return records.hasRoomFor((long) RecordLayout.LONGEST_HEADER + keyAndValueBytes);
    }

    /**
     * Passes about {@code limit} entries, in the order of their keys' unsigned hashes, to an action that adds and
     * removes nothing. Equal hashes are never split, so a cursor is valid on any member and across any resize.
     *
     * @param cursor 0 at first, and then what the last call returned
     * @return the next cursor, or -1 at the end
     */
    public long scan(long cursor, int limit, Consumer<Entry> action) {
        int passed = 0;
        int lastHash = 0;
        for (int slot = slots.ceiling((int) cursor); slot != NONE; slot = slots.successor(slot)) {
            if (passed >= Math.max(limit, 1) && slots.hash(slot) != lastHash) {
                return Integer.toUnsignedLong(lastHash) + 1;
            }
            lastHash = slots.hash(slot);
            passed++;
            action.accept(entry(slot));
        }
        return -1;
    }

    /** Passes every entry to an action, which may replace or remove the one that it was given. */
    public void forEach(Consumer<Entry> action) {
        for (int slot = size() - 1; slot >= 0; slot--) {
            action.accept(entry(slot));
        }
    }

    /** Every key and value, expired or not. On the heap this copies only references. */
    public TableSnapshot snapshot() {
        return new TableSnapshot(records.loadAll(size()), decoded == null ? null : Arrays.copyOf(decoded, size()));
    }

    /** The value that {@link #keepDecoded} was given, unless the entry has been written since. Nobody may change it. */
    public @Nullable Object decoded(Bytes key) {
        if (decoded == null) {
            return null;
        }
        int slot = find(key);
        return slot == NONE ? null : decoded[slot];
    }

    /** Keeps a decoded value if this table is on the heap and the entry has not been written since it gave the bytes. */
    public void keepDecoded(Bytes key, Bytes encoded, Object value) {
        int slot = records instanceof HeapRecords ? find(key) : NONE;
        if (slot != NONE && records.load(slot) == encoded.array()) {
            if (decoded == null) {
                decoded = new Object[slots.capacity()];
            }
            decoded[slot] = value;
        }
    }

    /** Any entry, each as likely as the others. */
    public @Nullable Entry sample(RandomGenerator random) {
        return size() == 0 ? null : entry(random.nextInt(size()));
    }

    /** A moment before which nothing expires, or {@link Entry#NEVER}. */
    public long nextExpiry() {
        return deadlines == null ? Entry.NEVER : deadlines.earliest();
    }

    /** Up to {@code limit} entries that have expired, leaving out the keys to skip. Removes nothing. */
    public List<Entry> expired(long now, int limit, Predicate<Bytes> skip) {
        Deadlines queue = deadlines;
        if (queue == null || queue.earliest() > now) {
            return List.of();
        }
        List<Entry> found = new ArrayList<>();
        List<Integer> setAside = new ArrayList<>();
        while (found.size() < limit && queue.earliest() <= now && queue.earliest() != Entry.NEVER) {
            int slot = queue.earliestSlot();
            long expiresAt = RecordLayout.expiresAt(header(slot));
            if (expiresAt > now) {
                queue.set(slot, expiresAt);
                continue;
            }
            queue.set(slot, Entry.NEVER);
            setAside.add(slot);
            if (!skip.test(key(slot))) {
                found.add(entry(slot));
            }
        }
        for (int slot : setAside) {
            queue.set(slot, RecordLayout.expiresAt(header(slot)));
        }
        return found;
    }

    /** Removes every entry and gives back all memory. The table can be used again. */
    public void release() {
        for (int slot = 0; slot < size(); slot++) {
            records.free(slot);
        }
        deadlines = null;
        decoded = null;
        resize(0);
        records.trim();
        count();
    }

    /** Small changes wait for more, which keeps most writes off the counter that all threads share. */
    private void count() {
        long bytes = heapBytes();
        long change = bytes - counted;
        if (Math.abs(change) >= COUNTED_IN_STEPS_OF || (bytes == 0 && change != 0)) {
            counted = bytes;
            LiveHeap.ofJvm().add(change);
        }
    }

    /** Stamps each use of an entry from now on. Entries that are already here start from their hits. */
    void stampUses(UseClock clock) {
        if (useClock != clock) {
            stamps = new long[slots.capacity()];
            useClock = clock;
            for (int slot = 0; slot < size(); slot++) {
                stamps[slot] = clock.first(RecordLayout.hits(header(slot)));
            }
        }
    }

    long stamp(int slot) {
        return stamps[slot];
    }

    byte[] header(int slot) {
        return records.loadStart(slot, RecordLayout.LONGEST_HEADER);
    }

    Bytes key(int slot) {
        return RecordLayout.key(records.loadStart(slot, RecordLayout.valueOffset(header(slot))));
    }

    Entry entry(int slot) {
        return RecordLayout.decode(records.load(slot));
    }

    private int find(Bytes key) {
        int slot = slots.first(key.hashCode());
        while (slot != NONE
                && !RecordLayout.hasKey(records.loadStart(slot, RecordLayout.LONGEST_HEADER + key.length()), key)) {
            slot = slots.twin(slot);
        }
        return slot;
    }

    private void markUsed(int slot, byte[] header, long time) {
        RecordLayout.advanceAccessTime(header, time);
        records.saveHeader(slot, header);
        if (useClock != null) {
            stamps[slot] = useClock.next(stamps[slot]);
        }
    }

    private void setDeadline(int slot, long time) {
        if (deadlines == null) {
            if (time == Entry.NEVER) {
                return;
            }
            deadlines = new Deadlines(slots.capacity());
        }
        deadlines.set(slot, time);
    }

    private void move(int from, int to) {
        records.move(from, to);
        if (deadlines != null) {
            deadlines.move(from, to);
        }
        if (decoded != null) {
            decoded[to] = decoded[from];
        }
        if (useClock != null) {
            stamps[to] = stamps[from];
        }
    }

    /** No array is ever shorter than the capacity, even if memory runs out on the way. */
    private void resize(int capacity) {
        boolean grows = capacity > slots.capacity();
        if (!grows) {
            slots.resize(capacity);
        }
        records.resize(capacity);
        if (deadlines != null) {
            deadlines.resize(capacity);
        }
        if (decoded != null) {
            decoded = Arrays.copyOf(decoded, capacity);
        }
        if (useClock != null) {
            stamps = Arrays.copyOf(stamps, capacity);
        }
        if (grows) {
            slots.resize(capacity);
        }
    }
}
