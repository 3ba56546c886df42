package io.mapgrid.internal.store;

import io.mapgrid.MapStoreException;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.KeyNames;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.store.StoreCommand.Flush;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Waits until the store has what was pending when the flush began. The caller asks each partition over and over, rather
 * than have the owner answer when done, so that a flush needs no state that a migration would have to move.
 */
final class MapFlush {

    private static final int KEYS_NAMED = 100;
    private static final long PAUSE_NANOS_PER_WRITE = 1000;
    private static final long LONGEST_PAUSE_NANOS = 100_000_000;
    private static final long DRAIN_PAUSE_NANOS = 1_000_000_000;

    private final ShardedMap map;
    private final MapCalls calls;
    private final Codec codec;
    private final Duration timeout;
    /** The partition whose sequence number each of {@link #upTo} is. */
    private final Partition[] askedOf;

    private final long[] upTo;
    private final List<Bytes> failed = new ArrayList<>();
    private final List<Bytes> waitingFor = new ArrayList<>();
    private int[] unfinished;
    private long outstanding = Long.MAX_VALUE;
    private String lastFailure = "";

    MapFlush(ShardedMap map, MapCalls calls, Codec codec, Duration timeout) {
        this.calls = calls;
        this.codec = codec;
        this.timeout = timeout;

        this.map = map;
        this.askedOf = map.partitions().clone();
        this.unfinished = calls.allPartitions();
        this.upTo = new long[unfinished.length];
        Arrays.fill(upTo, Flush.BEGIN);
    }

    /** As a flush, but it tries again what the store refuses, until {@link System#nanoTime()} passes the deadline. */
    static boolean drain(Supplier<MapFlush> flushes, long deadline) {
        while (true) {
            MapFlush flushing = flushes.get();
            if (!Safety.await(deadline, () -> flushing.askBriefly(deadline))) {
                return false;
            }
            if (flushing.failed.isEmpty()) {
                return true;
            }
            Safety.await(Math.min(deadline - System.nanoTime(), DRAIN_PAUSE_NANOS) + System.nanoTime(), () -> false);
            if (System.nanoTime() - deadline >= 0) {
                return false;
            }
        }
    }

    /** Leaves out the partitions that nobody serves, as members may be stopping all around. Says whether all are done. */
    private boolean askBriefly(long deadline) {
        unfinished = Arrays.stream(unfinished)
                .filter(index -> map.partitions()[index].route().state() == Route.State.SERVING)
                .toArray();
        int[] asked = unfinished;
        CompletableFuture<List<Result>> results = start(asked);
        long patience = Math.min(deadline - System.nanoTime(), DRAIN_PAUSE_NANOS);
        if (Futures.isTrueBy(
                results.thenApply(all -> all.stream().noneMatch(Result::failed)), System.nanoTime() + patience)) {
            take(asked, results.join());
        }
        return unfinished.length == 0;
    }

    void run() {

        // A long flush is no overdue one as long as it gets on.
        for (long before = Long.MAX_VALUE; unfinished.length > 0; before = outstanding) {
            long left = before;
            if (!Safety.await(System.nanoTime() + timeout.toNanos(), () -> ask() < left)) {
                throw new MapStoreException(
                        "The store of map '" + map + "' took none of " + outstanding + " pending change(s) within "
                                + timeout.toMillis() + " ms (grid.limits.call-timeout). They are kept. Unwritten: "
                                + KeyNames.of(codec, waitingFor, KEYS_NAMED));
            }
        }
        if (!failed.isEmpty()) {
            throw new MapStoreException("The store of map '" + map + "' did not take "
                    + KeyNames.of(codec, failed, KEYS_NAMED)
                    + ". The changes are kept and will be tried again. It said: " + lastFailure);
        }
    }

    private long ask() {
        // An owner counts its backlog for each question, under the monitor that the writer needs too.
        if (outstanding != Long.MAX_VALUE) {
            LockSupport.parkNanos(Math.min(LONGEST_PAUSE_NANOS, outstanding * PAUSE_NANOS_PER_WRITE));
        }
        int[] asked = unfinished;
        take(asked, calls.checked(Futures.join(start(asked))));
        return outstanding;
    }

    private CompletableFuture<List<Result>> start(int[] partitions) {
        return calls.startEach(partitions, partition -> new Flush(map.id(), upTo[partition]));
    }

    private void take(int[] asked, List<Result> results) {
        IntStream.Builder still = IntStream.builder();
        outstanding = 0;
        waitingFor.clear();
        for (int i = 0; i < asked.length; i++) {
            Flush.Progress progress = Flush.Progress.in(results.get(i));
            if (map.partitions()[asked[i]] != askedOf[asked[i]]) {
                // The shard has changed lanes, and its writes have been numbered afresh.
                askedOf[asked[i]] = map.partitions()[asked[i]];
                upTo[asked[i]] = Flush.BEGIN;
                still.add(asked[i]);
                outstanding++;
            } else if (progress != null) {
                upTo[asked[i]] = progress.upTo();
                outstanding += progress.outstanding();
                if (progress.outstanding() > 0) {
                    still.add(asked[i]);
                    waitingFor.addAll(progress.keys());
                } else if (failed.addAll(progress.keys())) {
                    lastFailure = progress.lastFailure();
                }
            }
        }
        unfinished = still.build().toArray();
    }
}
