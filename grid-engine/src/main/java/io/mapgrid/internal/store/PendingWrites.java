package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.storage.LiveHeap;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The pending writes of one map in one copy of a partition. Guarded by the partition's monitor. */
public final class PendingWrites {

    /** A key's changes, oldest first. */
    private static final class Chain {
        PendingWrite first;
        PendingWrite last;

        Chain(PendingWrite only) {
            first = only;
            last = only;
        }
    }

    /** How many writes a flush still waits for and one of their keys; or, if none, the keys that failed since it began. */
    public record Outstanding(int count, List<Bytes> keys) {}

    private static final int BYTES_PER_WRITE = 256;
    private static final long FIRST_BACK_OFF = 1000;
    private static final long LONGEST_BACK_OFF = 30_000;

    private final WriteBehind writer;
    private final Map<Bytes, Chain> chains = new LinkedHashMap<>();
    private int size;
    private long bytes;
    private int inFlight;
    private long inFlightSince;
    private boolean owned;

    /** No write is due before this. */
    private long dueAt = Long.MAX_VALUE;

    public PendingWrites(WriteBehind writer) {
        this.writer = writer;
    }

    /** Adds a change that has just been made. */
    public void add(Row row, List<Long> stores, long version, long queuedAt) {
        Chain chain = chains.get(row.key());
        if (chain != null && chain.last.version == version) {
            // An error broke the first attempt off.
            recount();
        } else if (chain != null
                && writer.coalesces()
                && chain.last.strandedAt == 0
                && chain.last.stores.equals(stores)) {
            Row former = chain.last.row;
            chain.last.row = kept(chain, row);
            chain.last.version = version;
            chain.last.refusal = null;
            count(bytesOf(chain.last.row) - bytesOf(former));
            if (chain.last.refusals > 0) {
                // It was the old value that the store refused.
                due(chain.last, Math.min(chain.last.dueAt, queuedAt + writer.delay()));
            }
        } else {
            append(row, stores, version, version, queuedAt);
        }
    }

    private static Row kept(@Nullable Chain chain, Row row) {
        Bytes key = chain != null ? chain.first.row.key() : row.key().compact();
        return new Row(key, row.value() == null ? null : row.value().compact(), row.expiresAt());
    }

    /** Adds a write as it is, such as another member's, which may be from before the map coalesced its writes. */
    public void append(Row row, List<Long> stores, long firstVersion, long version, long queuedAt) {
        Chain chain = chains.get(row.key());
        PendingWrite write = new PendingWrite(kept(chain, row), version, queuedAt, stores);
        write.firstVersion = firstVersion;
        if (chain == null) {
            chains.put(write.row.key(), new Chain(write));
        } else {
            chain.last.next = write;
            chain.last = write;
        }
        resize(1);
        due(write, queuedAt + writer.delay());
        count(bytesOf(write.row));
    }

    /** Forgets a key's writes, so that another member's account of them can take their place. */
    public void forget(Bytes key) {
        confirm(key, Long.MAX_VALUE, 0);
    }

    /** The store has this version of the key. */
    public void confirm(Bytes key, long version, long now) {
        Chain chain = chains.get(key);
        if (chain == null) {
            return;
        }
        while (chain.first.version <= version) {
            PendingWrite stored = chain.first;
            if (stored.next == null) {
                chains.remove(key);
            } else {
                chain.first = stored.next;
            }
            resize(-1);
            count(-bytesOf(stored.row));
            if (stored.next == null) {
                return;
            }
        }
        PendingWrite write = chain.first;
        if (write.firstVersion <= version) {
            // Changed while the store call ran: what is left is as good as new.
            write.firstVersion = version + 1;
            write.queuedAt = now;
            write.dueAt = now + writer.delay();
            write.refusals = 0;
            write.failedSinceFlush = false;
        }
        due(write, write.dueAt);
    }

    /** The state that the store will end in for this key, if it is not there yet. */
    public @Nullable PendingWrite latest(Bytes key) {
        Chain chain = chains.get(key);
        return chain == null ? null : chain.last;
    }

    /** The change of this key that the store is to get first. */
    @Nullable
    PendingWrite oldest(Bytes key) {
        Chain chain = chains.get(key);
        return chain == null ? null : chain.first;
    }

    Stream<Refusal> refusals(long now) {
        return chains.values().stream()
                .map(chain -> chain.first)
                .filter(write -> write.refusal != null)
                .map(write -> new Refusal(
                        write.row.key(),
                        write.version,
                        write.row.value() == null,
                        Math.max(0, now - write.queuedAt),
                        Objects.requireNonNull(write.refusal)));
    }

    public boolean wouldGrow(Bytes key) {
        return !writer.coalesces() || !chains.containsKey(key);
    }

    /** Whether the store that is in force has yet to get a change of the key. */
    public boolean isUnwritten(Bytes key) {
        PendingWrite last = latest(key);
        return last != null && last.strandedAt == 0;
    }

    /** Whether the store that is in force has yet to get any change. */
    public boolean hasUnwritten() {
        return chains.values().stream().anyMatch(chain -> chain.last.strandedAt == 0);
    }

    /** Whether some write was accepted for such a store. */
    public boolean isAnyFor(Predicate<Long> store) {
        return chains.values().stream()
                .map(chain -> chain.first.stores)
                .distinct()
                .flatMap(List::stream)
                .anyMatch(store);
    }

    /** Has the key written now, and says whether the store has failed to take it since it was asked for {@code afresh}. */
    public boolean expedite(Bytes key, boolean afresh) {
        Chain chain = Objects.requireNonNull(chains.get(key));
        chain.first.failedSinceFlush &= !afresh;
        if (!chain.first.failedSinceFlush) {
            forEachOf(key, write -> due(write, 0));
        }
        return chain.first.failedSinceFlush;
    }

    /** In a new term the delay may be shorter, and a member with the store that a write waits for may have come. */
    public void reschedule(long now) {
        for (Chain chain : chains.values()) {
            for (PendingWrite write = chain.first; write != null; write = write.next) {
                write.overtaken = write.inFlight;
                boolean waiting = write.refusals > 0 || write.strandedAt != 0;
                due(write, Math.min(write.dueAt, waiting ? now : write.queuedAt + writer.delay()));
            }
        }
    }

    /** A later write of the key takes over what a stranded one still owes, so that it need not wait for a store that is gone. */
    private void passStranded(Chain chain) {
        PendingWrite stranded = chain.first;
        PendingWrite next = stranded.next;
        if (stranded.strandedAt != 0 && !stranded.inFlight && next != null) {
            next.stores = Stream.concat(stranded.stores.stream(), next.stores.stream())
                    .distinct()
                    .toList();
            next.firstVersion = stranded.firstVersion;
            chain.first = next;
            resize(-1);
            count(-bytesOf(stranded.row));
        }
    }

    public Set<Bytes> keys() {
        return chains.keySet();
    }

    public void forEachOf(Bytes key, Consumer<PendingWrite> action) {
        Chain chain = chains.get(key);
        for (PendingWrite write = chain == null ? null : chain.first; write != null; write = write.next) {
            action.accept(write);
        }
    }

    public int size() {
        return size;
    }

    long bytes() {
        return bytes;
    }

    public long oldestQueuedAt() {
        return chains.values().stream()
                .mapToLong(chain -> chain.first.queuedAt)
                .min()
                .orElse(Long.MAX_VALUE);
    }

    /** The keys that a store has refused when given on their own, or that wait for a store that no member has. */
    public List<Bytes> refusedKeys() {
        return chains.values().stream()
                .filter(chain -> chain.first.refusals > 0 || chain.first.strandedAt != 0)
                .map(chain -> chain.first.row.key())
                .toList();
    }

    public boolean hasCallsInFlight() {
        return inFlight > 0;
    }

    /** For how long there has been no moment without a call in flight. */
    long inFlightNanos() {
        return inFlight == 0 ? 0 : System.nanoTime() - inFlightSince;
    }

    public void setOwned(boolean nowOwned) {
        if (owned != nowOwned) {
            writer.countOwned(nowOwned ? size : -size);
            owned = nowOwned;
            inFlight = 0;
            for (Chain chain : chains.values()) {
                chain.first.inFlight = false;
                due(chain.first, chain.first.dueAt);
            }
        }
    }

    public void release() {
        resize(-size);
        chains.clear();
        count(-bytes);
    }

    /** Has the key written without waiting for its delay. */
    public void hurry(Bytes key) {
        forEachOf(key, write -> {
            if (write.refusals == 0 && write.strandedAt == 0) {
                due(write, 0);
            }
        });
    }

    /** Has every write up to a sequence number written now; with {@code afresh}, also those that are backing off. */
    public Outstanding flush(long upTo, boolean afresh) {
        int count = 0;
        List<Bytes> failed = new ArrayList<>();
        List<Bytes> awaited = List.of();
        for (Chain chain : chains.values()) {
            passStranded(chain);
            if (chain.first.firstVersion > upTo || chain.first.strandedAt != 0) {
                continue;
            }
            chain.first.failedSinceFlush &= !afresh;
            if (chain.first.failedSinceFlush) {
                failed.add(chain.first.row.key());
                continue;
            }
            if (count == 0) {
                awaited = List.of(chain.first.row.key());
            }
            for (PendingWrite write = chain.first; write != null && write.firstVersion <= upTo; write = write.next) {
                due(write, 0);
                count++;
            }
        }
        return new Outstanding(count, count > 0 ? awaited : failed);
    }

    /** Marks up to {@code most} due writes as in flight and passes them on. Returns when the next is due. */
    long take(long now, boolean early, int most, Consumer<PendingWrite> taken) {
        if (now < dueAt && !early) {
            return dueAt;
        }
        int left = most;
        long next = Long.MAX_VALUE;
        for (Chain chain : chains.values()) {
            passStranded(chain);
            PendingWrite write = chain.first;
            if (write.inFlight) {
                continue;
            }
            if (now < write.dueAt && !(early && write.refusals == 0 && write.strandedAt == 0)) {
                next = Math.min(next, write.dueAt);
            } else if (left-- == 0) {
                return now;
            } else {
                inFlightSince = inFlight == 0 ? System.nanoTime() : inFlightSince;
                write.inFlight = true;
                write.overtaken = false;
                inFlight++;
                taken.accept(write);
            }
        }
        dueAt = next;
        return next;
    }

    /** Ends a write's flight; a {@link #confirm} follows if it was stored. */
    void land(InFlightWrite flight, long now) {
        PendingWrite write = flight.write;
        InFlightWrite.Fate fate = flight.fate;
        write.inFlight = false;
        inFlight--;
        // A failure says nothing of a value that came later.
        boolean same = write.version == flight.version;
        write.failedSinceFlush = fate == InFlightWrite.Fate.POSTPONED || (same && fate == InFlightWrite.Fate.REFUSED);
        if (fate == InFlightWrite.Fate.REFUSED) {
            write.refusal = same ? flight.refusal : null;
            long backOff = Math.min(LONGEST_BACK_OFF, FIRST_BACK_OFF << Math.min(write.refusals++, 5));
            due(write, now + (same ? backOff : Math.min(backOff, writer.delay())));
        } else if (fate == InFlightWrite.Fate.STRANDED && same) {
            write.refusal = "It is in the present store, and is kept for another that no member has any more";
            write.refusals = 0;
            write.strandedAt = write.strandedAt != 0 ? write.strandedAt : now;
            due(write, write.next != null || write.overtaken ? now : write.strandedAt + WriteBehind.KEEP_STRANDED);
        } else if (fate != InFlightWrite.Fate.STORED) {
            due(write, write.dueAt);
        }
    }

    private void due(PendingWrite write, long time) {
        write.dueAt = time;
        dueAt = Math.min(dueAt, time);
        if (owned) {
            writer.due(time);
        }
    }

    private void resize(int by) {
        size += by;
        if (owned) {
            writer.countOwned(by);
        }
    }

    private void recount() {
        int found = 0;
        for (Chain chain : chains.values()) {
            for (PendingWrite write = chain.first; write != null; write = write.next) {
                found++;
                due(write, write.dueAt);
            }
        }
        resize(found - size);
    }

    private static long bytesOf(Row row) {
        return (long) BYTES_PER_WRITE
                + row.key().length()
                + (row.value() == null ? 0 : row.value().length());
    }

    private void count(long change) {
        if (change != 0) {
            bytes += change;
            LiveHeap.ofJvm().add(change);
        }
    }
}
