package io.mapgrid.internal.store;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.KeyNames;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One map's writer on one member. It gathers due writes across the partitions that the member owns, delivers them, and
 * reports back to each partition. One batch runs at a time, unless the backlog is long or the running ones are stuck.
 */
public final class WriteBehind {

    /** How the writer reaches the map's partitions. */
    public interface Backlogs {
        /**
         * Runs the visitor under the partition's monitor, if the member owns pending writes there. Returns false if it
         * does but may not start store calls just now.
         */
        boolean visit(int partition, Consumer<Backlog> visitor);

        /** Runs a call to the store. */
        void asUserCode(Runnable call);

        /** Whether writes must not be left pending, whatever the write delay. */
        boolean mustDrain();
    }

    private static final Logger log = LoggerFactory.getLogger(WriteBehind.class);
    /** How long a write that the map's present store has is still kept for one that no member declares any more. */
    static final long KEEP_STRANDED = 3_600_000;

    private static final int MOST_BATCHES = 8;
    private static final int LONG_BACKLOG = 5000;
    private static final int BATCH_WITHOUT_STORE = 1000;
    private static final int KEYS_NAMED = 1000;
    private static final long HURRY_NANOS = 1_000_000_000;
    private static final long STUCK_NANOS = 500_000_000;
    private static final long LONGEST_OUTAGE_PAUSE = 8000;
    private static final long LOG_INTERVAL = 30_000;
    private static final long COMMIT_WAIT_NANOS = 500_000_000;

    private final String map;
    private final MapStores stores;
    private final StoreExecutor executor;
    private final Node node;
    private final Backlogs backlogs;
    private final int partitions;

    private final int limit;
    private final AtomicInteger ownedOnMember;
    private final AtomicInteger owned = new AtomicInteger();
    private final AtomicLong dueAt = new AtomicLong(Long.MAX_VALUE);
    private final Set<BatchWrite> deliveries = ConcurrentHashMap.newKeySet();
    private final AtomicInteger runners = new AtomicInteger();

    // Races on these cost a store call or a log line, no more.
    private volatile int nextPartition;
    private volatile long outagePause;
    private volatile long pausedUntil;
    private volatile long hurriedUntil = System.nanoTime();
    private volatile long loggedAt;
    private volatile boolean troubled;
    private volatile String lastFailure = "";

    /** @param ownedOnMember the pending writes of all maps in the partitions that this member owns */
    WriteBehind(
            String map,
            MapStores stores,
            StoreExecutor executor,
            Node node,
            GridConfig config,
            AtomicInteger ownedOnMember,
            Backlogs backlogs) {
        this.map = Text.printable(map);
        this.stores = stores;
        this.executor = executor;
        this.node = node;
        this.backlogs = backlogs;
        this.partitions = config.partitionCount();
        this.limit = config.limits().pendingWrites();
        this.ownedOnMember = ownedOnMember;
    }

    /** A map keeps a tenth of the member's limit, so that another's failing store cannot stop it. */
    public boolean isFull() {
        return ownedOnMember.get() >= limit && owned.get() >= Math.max(1, limit / 10);
    }

    /** Pending writes in the partitions that this member owns. */
    public int ownedCount() {
        return owned.get();
    }

    public String lastFailure() {
        return lastFailure;
    }

    boolean isStoreFailing() {
        return stores.isFailing();
    }

    /** Lets the next batch through even if the store seemed to be down. */
    public void tryAgain() {
        pausedUntil = 0;
    }

    /** For a moment, writes do not wait for their delay. */
    void hurry() {
        hurriedUntil = System.nanoTime() + HURRY_NANOS;
    }

    /** Starts a batch if one is due. */
    public void tick(long now) {
        if (owned.get() == 0 || now < pausedUntil || (now - gatherWindow() < dueAt.get() && !isFillingUp())) {
            return;
        }
        int running = runners.get();
        // Batches that hang leave half of the store's calls to the loads.
        int most = Math.min(MOST_BATCHES, Math.max(1, executor.most() / 2));
        if (running < Math.min(most, wantedBatches()) && runners.compareAndSet(running, running + 1)) {
            try {
                executor.executeOwed(this::run);
            } catch (RuntimeException | Error notStarted) {
                runners.decrementAndGet();
                throw notStarted;
            }
        }
    }

    /** With a long backlog, one batch is made ready while the database works on another. */
    private int wantedBatches() {
        boolean backlogged = !troubled && owned.get() > Math.max(LONG_BACKLOG, 4L * batchSize());
        return (backlogged ? 2 : 1) + stuck();
    }

    /** Batches that wait to retry count as one, so that an outage does not multiply them. */
    private int stuck() {
        int calling = 0;
        int pausing = 0;
        for (BatchWrite delivery : deliveries) {
            long since = delivery.callingSince;
            calling += since != 0 && System.nanoTime() - since > STUCK_NANOS ? 1 : 0;
            pausing |= delivery.pausing && outagePause == 0 ? 1 : 0;
        }
        return calling + pausing;
    }

    private boolean isFillingUp() {
        return ownedOnMember.get() > limit / 2 || System.nanoTime() - hurriedUntil < 0;
    }

    private void run() {
        try {
            boolean more = true;
            while (more) {
                more = writeBatch() && node.clock().now() >= pausedUntil && runners.get() <= wantedBatches();
            }
        } catch (RuntimeException e) {
            log.error("The writer of map '{}' failed, and will go on", map, e);
            due(0);
        } finally {
            runners.decrementAndGet();
        }
    }

    /** Says whether more may be due at once. */
    private boolean writeBatch() {
        int batchSize = batchSize();
        List<InFlightWrite> flights = new ArrayList<>();
        Map<Backlog, CompletableFuture<Boolean>> commits = new LinkedHashMap<>();
        boolean storedAny = false;
        try {
            gather(flights, batchSize, commits);
            node.flush();
            long deadline = System.nanoTime() + COMMIT_WAIT_NANOS;
            commits.values().removeIf(commit -> !Futures.isTrueBy(commit, deadline));
            Map<List<Long>, List<InFlightWrite>> ready = flights.stream()
                    .filter(flight -> commits.containsKey(flight.backlog))
                    .sorted(Comparator.comparingLong(flight -> flight.queuedAt))
                    .collect(Collectors.groupingBy(flight -> flight.stores, LinkedHashMap::new, Collectors.toList()));
            for (Map.Entry<List<Long>, List<InFlightWrite>> batch : ready.entrySet()) {
                storedAny |= deliver(Destinations.of(batch.getKey(), stores), batch.getValue());
            }
        } finally {
            land(flights);
        }
        return storedAny
                && (flights.size() >= batchSize || dueAt.get() <= node.clock().now() - gatherWindow());
    }

    /** Says whether it stored any. */
    private boolean deliver(Destinations destinations, List<InFlightWrite> flights) {
        BatchWrite delivery = new BatchWrite(stores, destinations.stores(), flights);
        deliveries.add(delivery);
        try {
            backlogs.asUserCode(delivery::run);
        } finally {
            deliveries.remove(delivery);
            if (destinations.partial()) {
                strand(flights);
            }
        }
        review(delivery);
        return delivery.storedAny();
    }

    private void strand(List<InFlightWrite> flights) {
        // First, so that no error leaves one counted as stored.
        for (int i = 0; i < flights.size(); i++) {
            if (flights.get(i).fate == InFlightWrite.Fate.STORED) {
                flights.get(i).fate = InFlightWrite.Fate.STRANDED;
            }
        }
        long now = node.clock().now();
        List<Bytes> givenUp = new ArrayList<>();
        for (InFlightWrite flight : flights) {
            if (flight.fate == InFlightWrite.Fate.STRANDED
                    && flight.strandedAt != 0
                    && now - flight.strandedAt >= KEEP_STRANDED) {
                givenUp.add(flight.row.key());
                flight.fate = InFlightWrite.Fate.STORED;
            }
        }
        if (!givenUp.isEmpty()) {
            log.warn(
                    "These changes to map '{}' are only in its present store. They were accepted for another, which no member has had for an hour: {}",
                    map,
                    KeyNames.of(node.codec(), givenUp, KEYS_NAMED));
        }
    }

    private void gather(List<InFlightWrite> flights, int batchSize, Map<Backlog, CompletableFuture<Boolean>> commits) {
        long now = node.clock().now();
        boolean early = isFillingUp();
        dueAt.set(Long.MAX_VALUE);
        int first = nextPartition;
        for (int i = 0; i < partitions; i++) {
            int partition = (first + i) % partitions;
            if (flights.size() >= batchSize) {
                nextPartition = partition;
                due(0);
                return;
            }
            boolean visited = backlogs.visit(partition, backlog -> {
                int before = flights.size();
                due(backlog.pending()
                        .take(now, early, batchSize - before, write -> flights.add(new InFlightWrite(backlog, write))));
                if (flights.size() > before) {
                    commits.put(backlog, backlog.committed());
                }
            });
            if (!visited) {
                due(now + 20 - gatherWindow());
            }
        }
    }

    private void land(List<InFlightWrite> flights) {
        Map<Backlog, List<InFlightWrite>> byBacklog =
                flights.stream().collect(Collectors.groupingBy(flight -> flight.backlog));
        byBacklog.forEach((backlog, landing) -> backlog.resume(
                () -> {
                    long now = node.clock().now();
                    List<Backlog.Confirmation> stored = new ArrayList<>();
                    for (InFlightWrite flight : landing) {
                        backlog.pending().land(flight, now);
                        if (flight.fate == InFlightWrite.Fate.STORED) {
                            stored.add(new Backlog.Confirmation(flight.row.key(), flight.version));
                        }
                    }
                    if (!stored.isEmpty()) {
                        backlog.confirm(stored);
                    }
                    landing.forEach(flight -> backlog.landed(flight.row.key()));
                },
                () -> landing.stream()
                        .filter(flight -> flight.offered)
                        .forEach(flight -> backlog.wroteLate(flight.row.key()))));
        node.flush();
    }

    private void review(BatchWrite delivery) {
        long now = node.clock().now();
        if (delivery.foundStoreDown()) {
            outagePause = Math.min(LONGEST_OUTAGE_PAUSE, Math.max(1000, outagePause * 2));
            pausedUntil = now + outagePause;
        } else if (delivery.storedAny()) {
            outagePause = 0;
            pausedUntil = 0;
        }
        Throwable failure = delivery.failure();
        if (failure != null) {
            lastFailure = Text.printable(failure.toString());
            if (loggedAt == 0 || now - loggedAt >= LOG_INTERVAL) {
                loggedAt = now;
                troubled = true;
                log.warn(
                        "The store of map '{}' failed; {} change(s) are kept and will be tried again",
                        map,
                        owned.get(),
                        failure);
            }
        } else if (troubled && delivery.storedAny()) {
            troubled = false;
            log.info("The store of map '{}' takes writes again", map);
        }
    }

    void due(long time) {
        if (time < dueAt.get()) {
            dueAt.accumulateAndGet(time, Math::min);
        }
    }

    void countOwned(int change) {
        owned.addAndGet(change);
        ownedOnMember.addAndGet(change);
    }

    boolean coalesces() {
        StoreDefinition store = stores.definition().settings().store();
        return store != null && store.writeDelay() > 0 && store.writeCoalescing();
    }

    /** None for what is left pending once the map has stopped writing behind. */
    long delay() {
        StoreDefinition store = stores.definition().settings().store();
        return store == null || backlogs.mustDrain() ? 0 : store.writeDelay();
    }

    private long gatherWindow() {
        return Math.min(200, delay() / 4);
    }

    private int batchSize() {
        StoreDefinition store = stores.definition().settings().store();
        return store == null
                ? BATCH_WITHOUT_STORE
                : store.writeBatchSize() < 2 ? Integer.MAX_VALUE : store.writeBatchSize();
    }
}
