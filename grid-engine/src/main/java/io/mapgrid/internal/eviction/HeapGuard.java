package io.mapgrid.internal.eviction;

import io.mapgrid.Member;
import io.mapgrid.ReachedMaxSizeException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.storage.HeapStatus;
import io.mapgrid.internal.storage.LiveHeap;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the member's live heap below {@code grid.limits.heap-percentage}, by the steps of {@link HeapPressure}. Writes read
 * its verdict under their partition's monitor, and whatever takes time runs on a worker.
 */
public final class HeapGuard {

    private static final Logger log = LoggerFactory.getLogger(HeapGuard.class);

    /** The caches may keep this many steps of the heap until it is tight, however much else is live. */
    private static final int CACHE_FLOOR = 4;

    private static final long IDLE_PAUSE_NANOS = 500_000_000;
    private static final long HOPE_NANOS = 3_000_000_000L;
    private static final long LONGEST_WAIT_NANOS = 10_000_000_000L;
    private static final long REMEMBERED_NANOS = 5_000_000_000L;
    private static final long LOG_INTERVAL_NANOS = 60_000_000_000L;

    private final Node node;
    private final Supplier<Stream<HeapAdmission>> maps;
    private final int percentage;
    private final long longestWait;
    private final LiveHeap heap = LiveHeap.ofJvm();
    private final HeapConfirmation confirmation = new HeapConfirmation(heap);
    private final HeapReports reports;
    private final Executor background;
    private final AtomicBoolean relieving = new AtomicBoolean();
    private final Object relief = new Object();
    private final Runnable review = this::review;

    // Guarded by the monitor of the relief.
    private long heldBefore = Long.MAX_VALUE;
    private long freedAt;

    private volatile HeapPressure pressure = HeapPressure.NONE;

    /** The live bytes at which the pressure is next to be reviewed. */
    private volatile long nextMark;

    /** Whether all that could free heap has been tried since the limit was reached. */
    private volatile boolean exhausted;

    private volatile long idleUntil = System.nanoTime();
    private volatile long fullAt = System.nanoTime() - REMEMBERED_NANOS;
    private volatile long loggedAt = System.nanoTime() - LOG_INTERVAL_NANOS;

    HeapGuard(Node node, Supplier<Stream<HeapAdmission>> maps, LimitsConfig limits) {
        this.node = node;
        this.maps = maps;
        this.percentage = limits.heapPercentage();
        this.longestWait = Math.min(LONGEST_WAIT_NANOS, limits.callTimeout().toNanos() / 2);
        this.reports = new HeapReports(node, this::relieveInBackground);
        this.background = node.workers().bounded(1);
    }

    private long limit() {
        return heap.limit(percentage);
    }

    private long sheddingMark() {
        return limit() / 10 * 9;
    }

    private long tightMark() {
        return limit() / 20 * 19;
    }

    /** On the control thread. */
    void tick() {
        heap.measure();
        reports.expire();
        review();
    }

    /** After any change to a copy. Safe under a partition's monitor. */
    void changed() {
        if (heap.bytes() >= nextMark) {
            node.afterwards(review);
        }
    }

    private void review() {
        HeapPressure found = assess();
        if (found == HeapPressure.OVER || (found != HeapPressure.NONE && System.nanoTime() - idleUntil >= 0)) {
            relieveInBackground();
        }
    }

    private synchronized HeapPressure assess() {
        long live = heap.bytes();
        exhausted &= live >= limit();
        if (live >= limit() || isInDoubt()) {
            pressure = exhausted ? HeapPressure.FULL : HeapPressure.OVER;
            nextMark = Long.MAX_VALUE;
        } else if (live >= sheddingMark()) {
            pressure = live >= tightMark() ? HeapPressure.TIGHT : HeapPressure.SHEDDING;
            nextMark = live >= tightMark() ? limit() : tightMark();
        } else {
            pressure = HeapPressure.NONE;
            nextMark = sheddingMark();
        }
        reports.tell(pressure, 0);
        if (pressure == HeapPressure.FULL) {
            noteFull();
        }
        return pressure;
    }

    /** Whether collections leave the heap nearly full although the estimate is low, as when the application itself has grown. */
    private boolean isInDoubt() {
        long limit = limit();
        return percentage < 100
                && heap.bytesAtMost() > Math.max(limit + (heap.max() - limit) / 3, heap.max() / 10 * 8)
                && heap.bytes() < limit
                && confirmation.isDue(false);
    }

    private void noteFull() {
        long now = System.nanoTime();
        fullAt = now;
        if (now - loggedAt >= LOG_INTERVAL_NANOS) {
            loggedAt = now;
            log.warn(
                    "{} MiB of this member's heap are live, and its limit is {} MiB (grid.limits.heap-percentage). Maps refuse to"
                            + " grow, and partitions that should have a new copy here go without it. Add a member, raise the"
                            + " heap or remove entries",
                    heap.bytes() >> 20,
                    limit() >> 20);
        }
    }

    private void relieveInBackground() {
        if (relieving.compareAndSet(false, true)) {
            try {
                background.execute(() -> {
                    relieving.set(false);
                    relieve(0);
                });
            } catch (RuntimeException | Error notStarted) {
                relieving.set(false);
                throw notStarted;
            }
        }
    }

    /**
     * One round of freeing heap.
     *
     * @param wanted the bytes that a write waits for, or 0
     * @return false if no further round would free more
     */
    private boolean relieve(long wanted) {
        synchronized (relief) {
            if (isInDoubt()) {
                confirmation.collect(limit());
            }
            CacheShedding caches = new CacheShedding(node, maps.get());
            long held = caches.heldBytes();
            long live = heap.bytes() + wanted;
            long tooMany = live < sheddingMark()
                    ? 0
                    : Math.max(live - tightMark(), Math.min(live - sheddingMark(), held - CACHE_FLOOR * heap.step()));
            tooMany = tooMany <= 0 ? 0 : Math.min(held, tooMany + 2 * heap.step());
            synchronized (this) {
                reports.tell(pressure, tooMany);
            }
            node.flush();
            boolean shed = caches.shed(Math.max(tooMany, reports.takeWanted()));
            if (live >= tightMark()) {
                maps.get().forEach(map -> map.map().heapIsShort());
            }
            // Cache entries that others own are on their way out too, unless they are locked or with release 0.1.
            if (shed || held < heldBefore || tooMany == 0) {
                freedAt = System.nanoTime();
            }
            heldBefore = held;
            boolean hopeful = tooMany > heap.step() && System.nanoTime() - freedAt < HOPE_NANOS;
            if (!hopeful && heap.bytes() + wanted >= limit() && confirmation.isDue(wanted > 0)) {
                confirmation.collect(limit());
            }
            exhausted = !hopeful && heap.bytes() >= limit();
            idleUntil = System.nanoTime() + (shed ? 0 : IDLE_PAUSE_NANOS);
            assess();
            node.flush();
            return hopeful;
        }
    }

    /** Under the monitor: the worst pressure on the members that are to hold the partition. */
    HeapPressure pressureOn(Partition partition) {
        return reports.worst() == HeapPressure.NONE ? HeapPressure.NONE : pressureOn(partition.target());
    }

    private HeapPressure pressureOn(List<UUID> holders) {
        HeapPressure worst = pressure;
        for (UUID member : holders) {
            worst = reports.of(member).isAtLeast(worst) ? reports.of(member) : worst;
        }
        return worst;
    }

    /** Under the monitor: whether the partition may grow by so much with no more ado. */
    boolean hasRoom(Partition partition, long bytes) {
        return heap.bytes() + bytes < limit()
                && !(reports.worst().isAtLeast(HeapPressure.OVER)
                        && pressureOn(partition).isAtLeast(HeapPressure.OVER));
    }

    /** On a worker: waits until it is known whether these members have room for so much, and says whether they have. */
    boolean awaitRoom(List<UUID> holders, long bytes) {
        long deadline = System.nanoTime() + longestWait;
        boolean[] room = {false};
        Safety.await(deadline, () -> {
            boolean hopeless = false;
            if (heap.bytes() + bytes >= limit() || pressure.isAtLeast(HeapPressure.OVER)) {
                hopeless = (exhausted && !confirmation.isDue(true)) || !relieve(bytes);
            }
            if (heap.bytes() + bytes >= limit()) {
                if (hopeless && bytes < heap.step()) {
                    noteFull();
                }
                return hopeless;
            }
            review();
            HeapPressure worst = pressureOn(holders);
            room[0] = !worst.isAtLeast(HeapPressure.OVER);
            return worst != HeapPressure.OVER;
        });
        return room[0];
    }

    ReachedMaxSizeException refusal(ShardedMap map, List<UUID> holders) {
        Member full = holders.stream()
                .filter(member -> reports.of(member).isAtLeast(HeapPressure.OVER))
                .map(node.term()::member)
                .filter(Objects::nonNull)
                .findFirst()
                .orElseGet(node::localMember);
        return new ReachedMaxSizeException(
                "Refused to grow map '" + map + "': the live heap of member " + full.address()
                        + " would pass grid.limits.heap-percentage. Remove entries, add a member, raise the heap, or give the map"
                        + " an eviction.policy and an eviction.size");
    }

    /** With no monitor held. */
    public HeapStatus status() {
        heap.measureNow();
        return new HeapStatus(
                Math.max(0, heap.bytes()),
                Math.min(heap.max(), limit()),
                System.nanoTime() - fullAt < REMEMBERED_NANOS);
    }
}
