package io.mapgrid.jcache.internal.cache;

import io.mapgrid.Member;
import io.mapgrid.spi.GridSpi;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The events that one call owes to synchronous listeners. The call waits for them after it has released its locks. */
final class Deliveries {

    private static final Logger log = LoggerFactory.getLogger(Deliveries.class);
    private static final long LOOK_EVERY_MILLIS = 100;

    /** An owner that crashes may take an event along, so a member's departure shortens the wait to this. */
    private static final Duration WAIT_AFTER_DEPARTURE = Duration.ofSeconds(2);

    private final GridSpi spi;
    private final List<CompletableFuture<Boolean>> pending = new ArrayList<>(0);
    private List<Member> members = List.of();

    Deliveries(GridSpi spi) {
        this.spi = spi;
    }

    void add(CompletableFuture<Boolean> delivery) {
        if (pending.isEmpty()) {
            members = spi.grid().members();
        }
        pending.add(delivery);
    }

    void awaitAll() {
        if (pending.isEmpty()) {
            return;
        }
        CompletableFuture<Void> all = CompletableFuture.allOf(pending.toArray(CompletableFuture<?>[]::new));
        long left = spi.config().limits().callTimeout().toMillis();
        try {
            for (; left > 0; left -= LOOK_EVERY_MILLIS) {
                if (completes(all)) {
                    return;
                }
                if (spi.isClosing() || !spi.grid().members().containsAll(members)) {
                    left = Math.min(left, WAIT_AFTER_DEPARTURE.toMillis());
                }
            }
            log.warn("A write no longer waits for a synchronous listener. Either the listener takes longer than"
                    + " grid.limits.call-timeout, or the event was lost. The write itself was made");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            pending.forEach(delivery -> delivery.complete(false));
        }
    }

    private static boolean completes(CompletableFuture<Void> all) throws InterruptedException {
        try {
            all.get(LOOK_EVERY_MILLIS, TimeUnit.MILLISECONDS);
            return true;
        } catch (TimeoutException e) {
            return false;
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw Failures.ofListener(e.getCause());
        }
    }
}
