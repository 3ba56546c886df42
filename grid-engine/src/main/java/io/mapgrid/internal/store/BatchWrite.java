package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Text;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Gives one batch to the store. A {@code storeAll} that throws having done nothing is tried three more times, a second
 * apart; what is left after that, or after a {@code deleteAll} or a partial success, goes row by row. Rows that were
 * refused before go on their own from the start, so that they never hold up others again.
 *
 * <p>All those tries can take minutes while the store is down, so they end at a failure that a hand-over waits behind.
 */
final class BatchWrite {

    private static final int LONGEST_CHAIN = 16;

    private static final int BATCH_RETRIES = 3;
    private static final long RETRY_PAUSE_NANOS = 1_000_000_000;

    /** After so many refusals in a row the store is taken to be down, and is spared the rest. */
    private static final int OUTAGE = 16;

    private final MapStores stores;
    private final List<Long> destinations;
    private final List<InFlightWrite> flights;
    private int refusalsInARow;
    private int stored;
    private boolean abandoned;
    private @Nullable Throwable failure;

    /** When the present store call began, by {@link System#nanoTime()}; 0 between calls. */
    volatile long callingSince;

    volatile boolean pausing;

    BatchWrite(MapStores stores, List<Long> destinations, List<InFlightWrite> flights) {
        this.stores = stores;
        this.destinations = destinations;
        this.flights = flights;
    }

    void run() {
        List<InFlightWrite> run = new ArrayList<>();
        List<InFlightWrite> deletes = new ArrayList<>();
        List<InFlightWrite> suspects = new ArrayList<>();
        for (InFlightWrite flight : flights) {
            (flight.refusals > 0 ? suspects : flight.row.value() == null ? deletes : run).add(flight);
        }
        if (!deletes.isEmpty() && (run.isEmpty() || deletes.get(0).queuedAt <= run.get(0).queuedAt)) {
            deliver(deletes, 0);
            deliver(run, BATCH_RETRIES);
        } else {
            deliver(run, BATCH_RETRIES);
            deliver(deletes, 0);
        }
        suspects.sort(Comparator.comparingInt(flight -> flight.refusals));
        suspects.forEach(this::deliverAlone);
    }

    /** Whether many rows were refused and none was stored. */
    boolean foundStoreDown() {
        return stored == 0 && refusalsInARow >= OUTAGE;
    }

    boolean storedAny() {
        return stored > 0;
    }

    @Nullable
    Throwable failure() {
        return failure;
    }

    private void deliver(List<InFlightWrite> batch, int retries) {
        for (int attempt = 0; attempt <= retries && refusalsInARow < OUTAGE && !abandoned; attempt++) {
            batch.removeIf(flight -> !flight.backlog.mayCallStore());
            int size = batch.size();
            if (size <= 1 || deliverTogether(batch) || batch.size() < size) {
                break;
            }
            if (attempt < retries && !abandoned) {
                pause();
            }
        }
        // Changing ends after each refusal keeps a run of bad rows from looking like an outage while good ones wait.
        Deque<InFlightWrite> left = new ArrayDeque<>(batch);
        for (boolean oldest = true; !left.isEmpty(); ) {
            InFlightWrite flight = oldest ? left.removeFirst() : left.removeLast();
            deliverAlone(flight);
            oldest ^= flight.fate == InFlightWrite.Fate.REFUSED;
        }
    }

    /** Leaves in the batch what is not done. */
    private boolean deliverTogether(List<InFlightWrite> batch) {
        IdentityHashMap<Row, InFlightWrite> byRow = new IdentityHashMap<>(batch.size());
        List<Row> rows = new ArrayList<>(batch.size());
        for (InFlightWrite flight : batch) {
            flight.offered = true;
            byRow.put(flight.row, flight);
            rows.add(flight.row);
        }
        boolean succeeded =
                call(() -> stores.writeAll(destinations, rows, row -> succeed(Objects.requireNonNull(byRow.get(row)))));
        batch.removeIf(flight -> flight.fate == InFlightWrite.Fate.STORED);
        return succeeded;
    }

    private void deliverAlone(InFlightWrite flight) {
        if (refusalsInARow >= OUTAGE) {
            flight.fate = InFlightWrite.Fate.POSTPONED;
        } else if (!abandoned && flight.backlog.mayCallStore()) {
            flight.offered = true;
            if (call(() -> stores.write(destinations, flight.row))) {
                succeed(flight);
            } else {
                flight.fate = InFlightWrite.Fate.REFUSED;
                refusalsInARow++;
                flight.refusal = describe(Objects.requireNonNull(failure));
            }
        }
    }

    private void succeed(InFlightWrite flight) {
        flight.fate = InFlightWrite.Fate.STORED;
        refusalsInARow = 0;
        stored++;
    }

    /** The database's own words are usually in the innermost cause. */
    private static String describe(Throwable thrown) {
        Throwable root = thrown;
        for (int depth = 0; depth < LONGEST_CHAIN && root.getCause() != null; depth++) {
            root = root.getCause();
        }
        String outer = thrown.toString();
        String text =
                outer.contains(String.valueOf(root.getMessage())) || root.equals(thrown) ? outer : outer + ": " + root;
        return Text.printable(text);
    }

    private boolean call(Runnable call) {
        callingSince = System.nanoTime() | 1;
        try {
            call.run();
            return true;
        } catch (Throwable thrown) {
            failure = thrown;
            abandoned =
                    flights.stream().map(flight -> flight.backlog).distinct().anyMatch(Backlog::isLeaving);
            return false;
        } finally {
            callingSince = 0;
            // A store may leave the flag set, and the next call must not suffer for it.
            Thread.interrupted();
        }
    }

    private void pause() {
        pausing = true;
        long until = System.nanoTime() + RETRY_PAUSE_NANOS;
        for (long left = RETRY_PAUSE_NANOS; left > 0; left = until - System.nanoTime()) {
            LockSupport.parkNanos(left);
        }
        pausing = false;
    }
}
