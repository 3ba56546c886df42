package io.mapgrid.internal.map;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridClosedException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.map.MapCommand.Load;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.partition.Registry;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.persistence.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fills a map from its store, once in the cluster's life or after partitions were lost. The oldest member streams the
 * keys, and their owners load them in batches. Its progress is in the registry, so the next oldest starts over if it
 * dies; what is in memory by then is not loaded again.
 */
final class FirstLoad {

    static final String KIND = "load";

    private enum Stage {
        NONE,
        BEGUN,
        DONE
    }

    private static final Logger log = LoggerFactory.getLogger(FirstLoad.class);
    private static final long PAUSE_AFTER_FAILURE = 10_000;
    private static final long LOG_INTERVAL = 5000;
    private static final long DONE = -1;

    private final MapContext map;
    private final AtomicLong progress = new AtomicLong();
    private volatile Stage stage = Stage.NONE;
    private volatile long beginAgainAt;
    private volatile boolean lostDuringRun;

    /** On the member that streams the keys. Guarded by this. */
    private @Nullable CompletableFuture<Void> running;

    FirstLoad(MapContext map) {
        this.map = map;
    }

    boolean isDone() {
        return map.store() == null || stage == Stage.DONE;
    }

    boolean isRunning() {
        return stage == Stage.BEGUN;
    }

    /** Has the load start, unless it has. Does not wait. */
    void begin() {
        if (stage == Stage.NONE && map.store() != null && map.clock().now() >= beginAgainAt) {
            beginAgainAt = map.clock().now() + PAUSE_AFTER_FAILURE;
            ask();
        }
    }

    /** Waits for the load for as long as it gets on, and throws what it failed with. */
    void await() {
        Store store = map.store();
        if (store == null || stage == Stage.DONE) {
            return;
        }
        UserCode.refuse(map, "a method that waits for the first load");
        store.open();
        Futures.join(loaded());
    }

    /** Completes on a thread that must not block. */
    CompletableFuture<Void> loaded() {
        CompletableFuture<Void> loaded = new CompletableFuture<>();
        follow(loaded, -2, map.clock().now());
        return loaded;
    }

    private void follow(CompletableFuture<Void> loaded, long seen, long seenAt) {
        if (isDone()) {
            loaded.complete(null);
            return;
        }
        ask().whenComplete((answer, failure) -> {
            long now = map.clock().now();
            long timeout = map.member().config().limits().callTimeout().toMillis();
            long reached = failure == null ? new In(answer).readLong() : seen;
            if (failure != null && !(failure instanceof Peers.MemberLeftException)) {
                loaded.completeExceptionally(failure);
            } else if (reached == DONE) {
                loaded.complete(null);
            } else if (reached == seen && failure == null && now - seenAt >= timeout) {
                loaded.completeExceptionally(new CallTimeoutException("The first load of map '" + map
                        + "' has not got on for " + timeout + " ms (grid.limits.call-timeout)"));
            } else {
                follow(loaded, reached, reached == seen && failure == null ? seenAt : now);
            }
        });
    }

    private CompletableFuture<Bytes> ask() {
        Term term = map.node().term();
        Bytes question = new Out().writeBytes(map.id()).writeLong(term.number()).toBytes();
        return map.node().peers().ask(term.members().get(0).id(), KIND, question);
    }

    static CompletableFuture<Bytes> answer(GridMember member, Bytes question) {
        In in = new In(question);
        return member.context(in.readBytes()).firstLoad().answer(in.readLong());
    }

    /** Answers when the load ends, or after a moment with how far it has got. */
    private CompletableFuture<Bytes> answer(long askersTerm) {
        long moment = Math.min(500, map.member().config().limits().callTimeout().toMillis() / 2);
        // The asker may know of a loss, in a term that has yet to start here or that starts as a run ends.
        BooleanSupplier isWhole = () -> map.node().hasStarted(askersTerm) && isDone();
        CompletableFuture<Boolean> ended =
                isDone() ? new CompletableFuture<>() : run().thenApply(nothing -> isWhole.getAsBoolean());
        if (isWhole.getAsBoolean()) {
            ended.complete(true);
        }
        return ended.completeOnTimeout(false, moment, TimeUnit.MILLISECONDS)
                .thenApply(done ->
                        new Out().writeLong(done ? DONE : progress.get()).toBytes());
    }

    void registered(@Nullable Bytes value) {
        stage = value == null ? Stage.NONE : value.length() == 0 ? Stage.BEGUN : Stage.DONE;
        if (stage == Stage.DONE) {
            beginAgainAt = 0;
        }
    }

    void termStarted(Term term) {
        boolean oldest = map.node().isSelf(term.members().get(0).id());
        // A protected partition that refuses calls may yet get its copy back.
        boolean emptied = term.lost().getOrDefault(map.lane(), List.of()).stream()
                .anyMatch(index -> map.partitions()[index].route().state() != Route.State.LOST);
        if (emptied && stage != Stage.NONE) {
            stage = Stage.BEGUN;
            lostDuringRun = true;
        }
        if (oldest && stage == Stage.BEGUN && map.store() != null && term.hasHeir()) {
            run();
        }
    }

    private synchronized CompletableFuture<Void> run() {
        if (running == null) {
            CompletableFuture<Void> run = new CompletableFuture<>();
            running = run;
            map.node().workers().execute(() -> {
                Throwable failure;
                do {
                    failure = loadOnce();
                } while (!endRun(failure));
                if (failure == null) {
                    run.complete(null);
                } else if (!map.member().isClosing()) {
                    // Otherwise whoever waits asks the next oldest member, once this one has gone.
                    run.completeExceptionally(failure);
                }
            });
            return run;
        }
        return running;
    }

    /** A loss that came while the end was being announced found this run still going, and started no other. */
    private synchronized boolean endRun(@Nullable Throwable failure) {
        if (failure == null && lostDuringRun) {
            return false;
        }
        running = null;
        return true;
    }

    private @Nullable Throwable loadOnce() {
        Registry registry = map.node().registry();
        String name = map.definition(KIND, "");
        try {
            Futures.join(registry.publish(name, Bytes.EMPTY));
            awaitMembers();
            do {
                lostDuringRun = false;
                loadAll(false);
            } while (lostDuringRun);
            Futures.join(registry.publish(name, Bytes.of(new byte[] {1})));
            return null;
        } catch (Throwable failure) {
            if (!map.member().isClosing()) {
                log.warn(
                        "The first load of map '{}' failed; it is tried again when the map is next used", map, failure);
                registry.publish(name, null);
            }
            return failure;
        }
    }

    private void awaitMembers() {
        int wanted = Objects.requireNonNull(map.store()).config().initialMinimumClusterSize();
        if (map.node().term().members().size() < wanted) {
            log.info("The first load of map '{}' waits for {} members", map, wanted);
        }
        while (!Safety.await(
                System.nanoTime() + 100_000_000,
                () -> map.node().term().members().size() >= wanted)) {
            if (map.member().isClosing()) {
                throw new GridClosedException("This member is closed");
            }
            progress.incrementAndGet();
        }
    }

    /** Loads every key that the store names, holding one batch for each member at a time. */
    void loadAll(boolean replace) {
        map.queries().coverage().during(() -> loadNamedKeys(replace));
    }

    private boolean loadNamedKeys(boolean replace) {
        AtomicBoolean named = new AtomicBoolean();
        Store store = Objects.requireNonNull(map.store());
        List<Load> batch = new ArrayList<>();
        long[] keysAndLogTime = {0, map.clock().now() + LOG_INTERVAL};
        Runnable send = () -> {
            map.calls().callAll(batch);
            progress.addAndGet(batch.size());
            keysAndLogTime[0] += batch.size();
            batch.clear();
            if (map.clock().now() >= keysAndLogTime[1]) {
                keysAndLogTime[1] = map.clock().now() + LOG_INTERVAL;
                log.info("Loading map '{}': {} keys so far", map, keysAndLogTime[0]);
            }
        };
        int batchSize = Math.min(
                store.config().loadBatchSize() * map.node().term().members().size(), 1 << 16);
        UserCode.run(
                map,
                List.of(),
                () -> named.set(store.forEachKey(key -> {
                    batch.add(new Load(map.id(), key, replace));
                    if (batch.size() == batchSize) {
                        send.run();
                    }
                })));
        send.run();
        log.info("Loaded map '{}': {} keys", map, keysAndLogTime[0]);
        return named.get();
    }
}
