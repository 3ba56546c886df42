package io.mapgrid.internal.store;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridClosedException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Peers;
import io.mapgrid.internal.partition.Registry;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import io.mapgrid.internal.store.StoreCommand.Load;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fills a map from its store, once in the cluster's life or after partitions were lost. The oldest member that has
 * the store streams the keys, and their owners load them in batches. Its progress is in the registry, so the next oldest
 * starts over if it dies; what is in memory by then is not loaded again. A map that gets another store loads again.
 */
final class InitialLoad {

    static final String KIND = "load";
    static final String RELOAD = "reload";

    private enum Stage {
        NONE,
        BEGUN,
        DONE
    }

    private static final Logger log = LoggerFactory.getLogger(InitialLoad.class);
    private static final long PAUSE_AFTER_FAILURE = 10_000;
    private static final long PAUSE_AFTER_LEAVING = 10;
    private static final long LOG_INTERVAL = 5000;
    private static final long DONE = -1;

    private final ShardedMap map;
    private final Node node;
    private final MapCalls calls;
    private final MapStores stores;
    private final Coverage coverage;
    private final Lifecycle lifecycle;
    private final LimitsConfig limits;

    /** A thread of its own, as the keys may be slow to come, and the loads that it waits for need the store's. */
    private final Executor keyReader;

    private final AtomicLong progress = new AtomicLong();
    private volatile Stage stage = Stage.NONE;

    /** The store that the finished load read, if it is known. */
    private volatile @Nullable Long loadedFrom;

    private volatile long beginAgainAt;
    private volatile boolean lostDuringRun;

    /** Whether the load was wanted while the map was waiting for other members. */
    private volatile boolean deferred;

    /** On the member that streams the keys. Guarded by this. */
    private @Nullable CompletableFuture<Void> running;

    InitialLoad(
            ShardedMap map,
            Node node,
            MapCalls calls,
            MapStores stores,
            Coverage coverage,
            Lifecycle lifecycle,
            LimitsConfig limits) {
        this.node = node;
        this.calls = calls;
        this.stores = stores;
        this.coverage = coverage;
        this.lifecycle = lifecycle;
        this.limits = limits;
        this.keyReader = node.workers().bounded(1);

        this.map = map;
    }

    boolean isDone() {
        return !map.hasStore() || stage() == Stage.DONE;
    }

    boolean hasBegun() {
        return stage != Stage.NONE;
    }

    boolean isToCome() {
        return map.hasStore() && stage() == Stage.NONE && map.clock().now() >= beginAgainAt;
    }

    private Stage stage() {
        Stage known = stage;
        Long source = loadedFrom;
        StoreDefinition store = map.definition().settings().store();
        return known == Stage.DONE
                        && source != null
                        && store != null
                        && source != store.id()
                        && node.term().oldRelease().isEmpty()
                ? Stage.NONE
                : known;
    }

    /** The member that streams the keys, or null if none in reach has the store. Release 0.1 always asks the oldest. */
    private @Nullable UUID loader(Term term) {
        UUID oldest = term.members().get(0).id();
        DefinitionInForce definition = map.definition();
        StoreDefinition store = definition.settings().store();
        if (store == null || term.oldRelease().contains(oldest)) {
            return oldest;
        }
        return definition.providersOf(store.id()).preferred().stream()
                .findFirst()
                .orElse(null);
    }

    boolean isRunning() {
        return stage == Stage.BEGUN && map.hasStore();
    }

    /** Has the load start, unless it has. Does not wait. */
    void begin() {
        if (isToCome() && !isDeferred()) {
            beginAgainAt = map.clock().now() + PAUSE_AFTER_FAILURE;
            ask();
        }
    }

    /** A member must start without the others that the map waits for. The load begins when they have come. */
    boolean isDeferred() {
        boolean waits = !isDone() && map.isWaiting();
        if (waits) {
            deferred = true;
        }
        return waits;
    }

    /** Waits for the load for as long as it gets on, and throws what it failed with. */
    void await() {
        if (isDone()) {
            return;
        }
        UserCode.refuse(map, "a method that waits for the first load");
        LocalStore own = stores.own();
        if (own != null) {
            own.open();
        }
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
            long timeout = limits.callTimeout().toMillis();
            long reached = failure == null ? new In(answer).readLong() : seen;
            if (failure != null && !(failure instanceof Peers.MemberLeftException)) {
                loaded.completeExceptionally(failure);
            } else if (reached == DONE) {
                loaded.complete(null);
            } else if (reached == seen && failure == null && now - seenAt >= timeout) {
                loaded.completeExceptionally(new CallTimeoutException("The first load of map '" + map
                        + "' has not got on for " + timeout + " ms (grid.limits.call-timeout)"));
            } else if (failure != null) {
                // The member that loads next is known only once the term has started.
                node.workers().execute(() -> {
                    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(PAUSE_AFTER_LEAVING));
                    follow(loaded, reached, now);
                });
            } else {
                follow(loaded, reached, reached == seen ? seenAt : now);
            }
        });
    }

    private CompletableFuture<Bytes> ask() {
        Term term = node.term();
        Bytes question = new Out().writeBytes(map.id()).writeLong(term.number()).toBytes();
        UUID loader = loader(term);
        return loader != null
                ? node.peers().ask(loader, KIND, question)
                : CompletableFuture.failedFuture(stores.noProvider());
    }

    /** Answers when the load ends, or after a moment with how far it has got. */
    CompletableFuture<Bytes> answer(long askersTerm) {
        long moment = Math.min(500, limits.callTimeout().toMillis() / 2);
        // The asker may know of a loss, in a term that has yet to start here or that starts as a run ends.
        BooleanSupplier isWhole = () -> node.hasStarted(askersTerm) && isDone();
        boolean mayRun = node.hasStarted(askersTerm) && mayLoad();
        CompletableFuture<Boolean> ended =
                isDone() || !mayRun ? new CompletableFuture<>() : run().thenApply(nothing -> isWhole.getAsBoolean());
        if (isWhole.getAsBoolean()) {
            ended.complete(true);
        }
        node.schedule(moment, () -> ended.complete(false));
        return ended.thenApply(
                done -> new Out().writeLong(done ? DONE : progress.get()).toBytes());
    }

    void registered(@Nullable Bytes value) {
        In done = value == null || value.length() <= 1 ? null : new In(value);
        loadedFrom = done != null && done.readBoolean() ? (Long) done.readLong() : null;
        stage = value == null ? Stage.NONE : value.length() == 0 ? Stage.BEGUN : Stage.DONE;
        if (stage == Stage.DONE) {
            beginAgainAt = 0;
        }
    }

    /** Whether this member's own store is the one that the map loads from. */
    private boolean mayLoad() {
        StoreDefinition store = map.definition().settings().store();
        StoreDefinition own = map.declared().store();
        return store != null && own != null && own.id() == store.id();
    }

    void termStarted(Term term) {
        boolean loads = node.isSelf(loader(term));
        if (loads && !map.hasStore() && stage != Stage.NONE && term.oldRelease().isEmpty()) {
            // Its rows may change before the map has a store again.
            node.registry().publish(map.registryName(KIND, ""), null);
        }
        // A protected partition that refuses calls may yet get its copy back.
        boolean emptied = map.placement().lostIn(term).stream()
                .anyMatch(index -> map.partitions()[index].route().state() != Route.State.LOST);
        if (emptied && stage != Stage.NONE) {
            stage = Stage.BEGUN;
            lostDuringRun = true;
        }
        if (loads && stage == Stage.BEGUN && mayLoad() && term.hasHeir() && !map.isWaiting()) {
            run();
        }
        if (deferred && !map.isWaiting()) {
            deferred = false;
            loaded();
        }
    }

    private synchronized CompletableFuture<Void> run() {
        if (running == null) {
            CompletableFuture<Void> run = new CompletableFuture<>();
            keyReader.execute(() -> {
                Throwable failure;
                do {
                    try {
                        failure = loadOnce();
                    } catch (Error inReportingAFailure) {
                        failure = inReportingAFailure;
                    }
                } while (!endRun(failure));
                if (failure == null) {
                    run.complete(null);
                } else if (!lifecycle.isClosing()) {
                    // Otherwise whoever waits asks the next oldest member, once this one has gone.
                    run.completeExceptionally(failure);
                }
            });
            running = run;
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
        Registry registry = node.registry();
        String name = map.registryName(KIND, "");
        try {
            Futures.join(registry.publish(name, Bytes.EMPTY));
            awaitMembers();
            do {
                lostDuringRun = false;
                coverage.during(() -> loadNamedKeys(false, false));
            } while (lostDuringRun);
            long source = Objects.requireNonNull(map.declared().store()).id();
            Futures.join(registry.publish(
                    name, new Out().writeBoolean(true).writeLong(source).toBytes()));
            return null;
        } catch (Throwable failure) {
            if (!lifecycle.isClosing()) {
                log.warn(
                        "The first load of map '{}' failed. The next call on the whole map tries again;"
                                + " calls on a key do so at most once in {} s",
                        map,
                        PAUSE_AFTER_FAILURE / 1000,
                        failure);
                registry.publish(name, null);
            }
            return failure;
        }
    }

    private void awaitMembers() {
        StoreDefinition store = map.definition().settings().store();
        int wanted = store == null ? 1 : store.initialMinimumClusterSize();
        if (node.term().members().size() < wanted) {
            log.info("The first load of map '{}' waits for {} members", map, wanted);
        }
        while (!Safety.await(
                System.nanoTime() + 100_000_000, () -> node.term().members().size() >= wanted)) {
            if (lifecycle.isClosing()) {
                throw new GridClosedException("This member is closed");
            }
            progress.incrementAndGet();
        }
    }

    /** Loads every key that the store names, holding one batch for each member at a time. */
    void loadAll(boolean replace) {
        if (mayLoad()) {
            loadHere(replace);
            return;
        }
        UUID loader = loader(node.term());
        if (loader == null) {
            throw stores.noProvider();
        }
        node.remoteWork()
                .call(
                        loader,
                        RELOAD,
                        new Out().writeBytes(map.id()).writeBoolean(replace).toBytes());
    }

    void loadHere(boolean replace) {
        coverage.during(() -> loadNamedKeys(replace, true));
    }

    /**
     * Says whether it loaded all that the store has. It stops when the map is full, unless it is to replace values: any key
     * that is still to come may be in memory.
     */
    private boolean loadNamedKeys(boolean replace, boolean intercepted) {
        AtomicBoolean full = new AtomicBoolean();
        AtomicBoolean named = new AtomicBoolean();
        AtomicBoolean stopped = new AtomicBoolean();
        LocalStore store = stores.own();
        if (store == null) {
            throw stores.noProvider();
        }
        List<Load> batch = new ArrayList<>();
        long[] keysAndLogTime = {0, map.clock().now() + LOG_INTERVAL};
        Runnable send = () -> {
            if (calls.callAll(batch).stream().anyMatch(Load::foundMapFull)) {
                full.set(true);
            }
            progress.addAndGet(batch.size());
            keysAndLogTime[0] += batch.size();
            batch.clear();
            if (map.clock().now() >= keysAndLogTime[1]) {
                keysAndLogTime[1] = map.clock().now() + LOG_INTERVAL;
                log.info("Loading map '{}': {} keys so far", map, keysAndLogTime[0]);
            }
        };
        int batchSize = Math.min(stores.loadBatchSize() * node.term().members().size(), 1 << 16);
        UserCode.run(
                map,
                List.of(),
                () -> named.set(store.forEachKey(key -> {
                    if (!replace
                            && (full.get()
                                    || keysAndLogTime[0] + batch.size()
                                            >= map.hooks().admission().entryLimit())) {
                        stopped.set(true);
                        return false;
                    }
                    batch.add(new Load(map.id(), key, replace, intercepted));
                    if (batch.size() == batchSize) {
                        send.run();
                    }
                    return true;
                })));
        send.run();
        log.info("Loaded map '{}': {} keys{}", map, keysAndLogTime[0], stopped.get() ? ", which fill it" : "");
        return named.get() && !stopped.get();
    }
}
