package io.mapgrid.internal.nearcache;

import io.mapgrid.NearCacheStats;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.IntToLongFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One member's copies of the entries of one map.
 *
 * <p>A miss takes a {@link Ticket} before it asks the owner. An invalidation of the key voids the ticket, so a reply
 * that a change has overtaken is returned to its caller but never kept. A copy's deadlines count from the ticket, which
 * is earlier than the owner's read, so it cannot outlive the entry however late the reply was.
 */
public final class NearCache {

    /** How long a partition's copies are served with no word from its owner. */
    static final long TRUST_MILLIS = 3_000;
    /** An entry with a shorter max-idle could expire before its owner heard of a hit, so it is not copied. */
    static final long SHORTEST_MAX_IDLE = 1_000;

    private static final long NEVER = Long.MAX_VALUE;
    private static final long LONGEST_REPORT_DELAY = 1_000;
    private static final int SWEPT_PER_TICK = 2_000;

    private final NearCacheConfig config;
    private final long timeToLive;
    private final long maxIdle;
    private final Codec codec;
    private final Clock clock;

    private final Copies copies;
    private final Queue<Copy> unreportedHits = new ConcurrentLinkedQueue<>();
    private final LongAdder hits = new LongAdder();

    private final Map<Bytes, Ticket> tickets = new HashMap<>();
    private final @Nullable Series[] series;
    private boolean closed;
    private int sweptUpTo;
    private long misses;
    private long evictions;
    private long expirations;
    private long invalidations;

    /** The right to keep what a read returns. Reads of one key that overlap share one. */
    public static final class Ticket {
        private final Bytes key;
        private final @Nullable Object alias;
        private final long issuedAt;

        private Ticket(Bytes key, @Nullable Object alias, long issuedAt) {
            this.key = key;
            this.alias = alias;
            this.issuedAt = issuedAt;
        }
    }

    NearCache(NearCacheConfig config, int partitionCount, Codec codec, Clock clock) {
        this.config = config;
        this.timeToLive = config.timeToLive().toMillis();
        this.maxIdle = config.maxIdle().toMillis();
        this.codec = codec;
        this.clock = clock;
        this.copies = new Copies(config.policy());
        this.series = new Series[partitionCount];
    }

    /** The value for a key that need not be encoded to be found. After null, try {@link #get(Bytes)}. */
    public @Nullable Object getByObject(Object key) {
        return hit(copies.byAlias(key));
    }

    /** The value, decoded on this thread if it cannot be shared, or null if there is no fresh copy. */
    public @Nullable Object get(Bytes key) {
        return hit(copies.byKey(key));
    }

    /** Whether there is a copy whose time is not over. It counts as no use. */
    boolean holds(Object key, Supplier<Bytes> encoded) {
        Copy copy = Copies.isAlias(key) ? copies.byAlias(key) : null;
        copy = copy != null ? copy : copies.byKey(encoded.get());
        return copy != null && !hasExpired(copy, clock.now());
    }

    private @Nullable Object hit(@Nullable Copy copy) {
        if (copy == null || copy.series.isBroken() || (copy.timed && !hitInTime(copy))) {
            return null;
        }
        copies.markUsed(copy);
        hits.increment();
        Object shared = copy.shared;
        return shared != null ? shared : decode(copy);
    }

    private boolean hitInTime(Copy copy) {
        long now = clock.now();
        if (hasExpired(copy, now)) {
            return false;
        }
        if (copy.lastHitAt < now) {
            copy.lastHitAt = now;
            if (copy.reportEvery != 0 && !copy.hitUnreported) {
                copy.hitUnreported = true;
                unreportedHits.add(copy);
            }
        }
        return true;
    }

    private Object decode(Copy copy) {
        Object value = codec.decodeValue(copy.value);
        if (!copy.knownMutable) {
            if (config.inMemoryFormat() == InMemoryFormat.OBJECT || Codec.isImmutable(value)) {
                copy.shared = value;
            } else {
                copy.knownMutable = true;
            }
        }
        return value;
    }

    /** Counts a miss. The caller reads from the owner afterwards, and must hand the ticket to {@link #complete}. */
    public synchronized Ticket miss(Object keyObject, Bytes key) {
        misses++;
        Ticket ticket = tickets.get(key);
        if (ticket == null) {
            ticket = new Ticket(key.compact(), Copies.isAlias(keyObject) ? keyObject : null, clock.now());
            tickets.put(ticket.key, ticket);
        }
        return ticket;
    }

    /**
     * Keeps what was read if the ticket still holds, and returns the value in any case.
     *
     * @param answer from {@link InvalidationSender#answerFetch}, or null if the key was absent or the call failed
     */
    public @Nullable Bytes complete(Ticket ticket, @Nullable Bytes answer) {
        return complete(ticket, answer, 0);
    }

    /** @param refreshAfter if not 0, the copy is kept only until the entry has that age */
    @Nullable
    Bytes complete(Ticket ticket, @Nullable Bytes answer, long refreshAfter) {
        Fetched fetched = answer == null ? null : Fetched.decode(answer);
        keep(ticket, fetched == null ? null : fetched.untilRefresh(refreshAfter));
        return fetched == null ? null : fetched.value();
    }

    private synchronized void keep(Ticket ticket, @Nullable Fetched fetched) {
        if (!tickets.remove(ticket.key, ticket)
                || closed
                || fetched == null
                || (fetched.maxIdle() != 0 && fetched.maxIdle() < SHORTEST_MAX_IDLE)) {
            return;
        }
        int partition = partitionOf(ticket.key);
        Series run = series[partition];
        if (run != null && config.invalidateOnChange() && run.startsAfter(fetched.position())) {
            return;
        }
        if (run == null || (config.invalidateOnChange() && !run.includes(fetched.position()))) {
            endSeries(partition);
            run = new Series(fetched.position(), ticket.issuedAt);
            series[partition] = run;
        }
        if (makeRoom(ticket.key)) {
            copies.add(copyOf(ticket, fetched, run));
        }
    }

    private Copy copyOf(Ticket ticket, Fetched fetched, Series run) {
        long from = ticket.issuedAt;
        // Serving for half of the max-idle leaves the other half for the report of the last hit to reach the owner.
        long deadline = Math.min(
                end(from, timeToLive), Math.min(end(from, fetched.timeToLive()), end(from, fetched.maxIdle() / 2)));
        boolean timed = deadline != NEVER || maxIdle != 0;
        long reportEvery = Math.min(fetched.maxIdle() / 8, LONGEST_REPORT_DELAY);
        Copy copy = new Copy(ticket.key, ticket.alias, fetched.value().compact(), run, deadline, timed, reportEvery);
        copy.lastHitAt = from;
        return copy;
    }

    private boolean makeRoom(Bytes key) {
        Copy old = copies.byKey(key);
        if (old != null && !dropIfDead(old, clock.now())) {
            copies.remove(old);
        }
        if (copies.size() < config.maxSize()) {
            return true;
        }
        Copy victim = copies.victim();
        if (victim != null && !dropIfDead(victim, clock.now())) {
            copies.remove(victim);
            evictions++;
        }
        return victim != null;
    }

    /** Forgets a key, and any read of it that is under way. */
    public synchronized void invalidate(Bytes key) {
        tickets.remove(key);
        Copy copy = copies.byKey(key);
        if (copy != null) {
            copies.remove(copy);
            invalidations++;
        }
    }

    /** Forgets every key, and every read that is under way. */
    public synchronized void invalidateAll() {
        tickets.clear();
        invalidations += copies.size();
        copies.clear();
        Arrays.fill(series, null);
    }

    /** Takes an owner's word that a key has changed or, with null, that any key of the partition may have. */
    synchronized void changed(int partition, @Nullable Bytes key, Position position) {
        if (key != null) {
            invalidate(key);
        }
        Series run = series[partition];
        if (key == null || (run != null && !run.follow(position))) {
            missedChanges(partition);
        }
    }

    /** Takes an owner's answer to the question, put at {@code askedAt}, of where a partition's changes stand. */
    synchronized void confirm(int partition, Position position, long askedAt) {
        Series run = series[partition];
        if (run != null && !run.confirm(position, askedAt)) {
            missedChanges(partition);
        }
    }

    private void missedChanges(int partition) {
        endSeries(partition);
        tickets.keySet().removeIf(key -> partitionOf(key) == partition);
    }

    /** Stops serving a partition's copies at once. {@link #tick} frees them. */
    private void endSeries(int partition) {
        Series run = series[partition];
        if (run != null) {
            run.end();
            series[partition] = null;
        }
    }

    /** Whether owners must be asked to confirm what this cache has seen. */
    synchronized boolean needsConfirming() {
        return config.invalidateOnChange() && Arrays.stream(series).anyMatch(Objects::nonNull);
    }

    /** Gives up on owners that were replaced or are silent, and frees some copies that can no longer be served. */
    synchronized void tick(IntToLongFunction epochOfPartition) {
        long now = clock.now();
        if (config.invalidateOnChange()) {
            for (int partition = 0; partition < series.length; partition++) {
                Series run = series[partition];
                if (run != null
                        && (now - run.confirmedAt() >= TRUST_MILLIS
                                || run.epoch() < epochOfPartition.applyAsLong(partition))) {
                    endSeries(partition);
                }
            }
        }
        for (int left = Math.min(SWEPT_PER_TICK, copies.size()); left > 0; left--) {
            sweptUpTo = (sweptUpTo == 0 ? copies.size() : Math.min(sweptUpTo, copies.size())) - 1;
            dropIfDead(copies.at(sweptUpTo), now);
        }
    }

    /** Passes each key with a max-idle whose owner is due to hear that it was hit. One thread at a time. */
    void drainHits(Consumer<Bytes> report) {
        long now = clock.now();
        for (int left = unreportedHits.size(); left > 0; left--) {
            Copy copy = unreportedHits.remove();
            if (now < copy.reportAt) {
                unreportedHits.add(copy);
            } else {
                copy.reportAt = now + copy.reportEvery;
                copy.hitUnreported = false;
                report.accept(copy.key);
            }
        }
    }

    synchronized void close() {
        closed = true;
        invalidateAll();
    }

    public synchronized NearCacheStats stats() {
        return new Figures(copies.size(), hits.sum(), misses, evictions, expirations, invalidations);
    }

    private boolean dropIfDead(Copy copy, long now) {
        if (hasExpired(copy, now)) {
            expirations++;
        } else if (copy.series.isBroken()) {
            invalidations++;
        } else {
            return false;
        }
        return copies.remove(copy);
    }

    private boolean hasExpired(Copy copy, long now) {
        return now >= copy.deadline || now >= end(copy.lastHitAt, maxIdle);
    }

    private int partitionOf(Bytes key) {
        return Math.floorMod(key.partitionHash(), series.length);
    }

    private static long end(long start, long span) {
        return span == 0 || span > NEVER - start ? NEVER : start + span;
    }

    private record Figures(
            long getOwnedEntryCount,
            long getHits,
            long getMisses,
            long getEvictions,
            long getExpirations,
            long getInvalidations)
            implements NearCacheStats {}
}
