package io.mapgrid.internal.store;

import io.mapgrid.RefusedWrite;
import io.mapgrid.config.InitialMode;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.UserCode;
import io.mapgrid.internal.store.StoreCommand.Flush;
import io.mapgrid.internal.store.StoreCommand.Load;
import io.mapgrid.internal.store.StoreCommand.Rewrite;
import io.mapgrid.internal.store.StoreCommand.UnstoredKeys;
import io.mapgrid.spi.Metric;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One map's store as the rest of the member uses it. Every map has one, since any may get a store in a deploy. */
public final class StoredMap implements MapPart, MapHooks.CallListener {

    private final ShardedMap map;
    private final Node node;
    private final MapCalls calls;
    private final RetriedCommands retried;
    private final LimitsConfig limits;
    private final MapStores stores;
    private final StoreExecutor executor;
    private final LazyWriter writer;
    private final OldReleaseBacklog oldRelease;
    private final StoredShards shards;
    private final Coverage coverage;
    private final InitialLoad initialLoad;
    private final @Nullable StoreRetirement retirement;

    /** Makes the feature's parts of the map, and plugs them in. */
    StoredMap(
            ShardedMap map,
            Node node,
            MapCalls calls,
            RetriedCommands retried,
            Lifecycle lifecycle,
            LimitsConfig limits,
            MapStores stores,
            StoreExecutor executor,
            Predicate<LocalStore> isShared,
            Function<WriteBehind.Backlogs, WriteBehind> writers) {
        this.map = map;
        this.node = node;
        this.calls = calls;
        this.retried = retried;
        this.limits = limits;
        this.stores = stores;
        this.executor = executor;
        this.oldRelease = new OldReleaseBacklog(map, node);
        this.writer = new LazyWriter(() -> writers.apply(new ShardBacklogs(map, node, oldRelease)));
        this.coverage = new Coverage(map, node);
        this.initialLoad = new InitialLoad(map, node, calls, stores, coverage, lifecycle, limits);
        LocalStore own = stores.own();
        this.retirement = own == null ? null : new StoreRetirement(own, node, this::holdsPendingWrites, isShared);
        RowLoader loader = new RowLoader(map, node, stores, executor, coverage);
        WriteThrough writeThrough = new WriteThrough(map, node, stores, executor);
        this.shards = map.hooks()
                .add(new StoredShards(shard -> new StoredShard(
                        shard,
                        writer,
                        oldRelease,
                        (owner, state) -> new StoreOwner(
                                owner, state, node, retried, writeThrough, new ShardLoads(owner, loader)))));
        map.hooks().add(new StoreBacking(map, stores, shards, writer, writeThrough, oldRelease, coverage));
        map.hooks().add(new StoreCommands(map, stores, shards, writer));
        map.hooks().add(new RefusedWriteCommands(stores, writer, coverage));
    }

    /** Waits for the first load, if the map's store asks for that and this thread can. */
    public void awaitEagerLoad() {
        StoreDefinition store = map.definition().settings().store();
        LocalStore own = stores.own();
        if (store != null
                && store.initialMode() == InitialMode.EAGER
                && (own == null || !own.isOpeningOnThisThread())
                && !UserCode.isRunning()
                && !initialLoad.isDeferred()) {
            initialLoad.await();
        }
    }

    /** Waits for the first load for as long as it gets on, and throws what it failed with. */
    public void awaitLoaded() {
        initialLoad.await();
    }

    /** Completes on a thread that must not block. */
    public CompletableFuture<Void> loaded() {
        return initialLoad.loaded();
    }

    /** Whether some member has begun a first load, which shows that it had a store. */
    public boolean hasBegunLoading() {
        return initialLoad.hasBegun();
    }

    /** Whether the map has a store, and as far as this member knows nothing has started its first load. */
    public boolean isLoadToCome() {
        return initialLoad.isToCome();
    }

    public void loadAll(boolean replace) {
        checkStore();
        initialLoad.await();
        initialLoad.loadAll(replace);
    }

    public void loadAll(Collection<?> keys, boolean replace) {
        checkStore();
        calls.callAll(keys.stream()
                .map(key -> new Load(map.id(), calls.key(key), replace, true))
                .toList());
    }

    private void checkStore() {
        if (!map.hasStore()) {
            throw new IllegalStateException(
                    "Map '" + map + "' has nothing to load from: it has no grid.maps." + map + ".map-store");
        }
        UserCode.refuse(map, "loadAll");
    }

    public void flush() {
        if (map.definition().mayHavePendingWrites() || writer.ifMade() != null) {
            UserCode.refuse(map, "flush");
            newFlush().run();
        }
    }

    MapFlush newFlush() {
        return new MapFlush(map, calls, node.codec(), limits.callTimeout());
    }

    /** Has every owner start on what is pending, and does not wait. */
    void beginFlush() {
        calls.startEach(calls.allPartitions(), partition -> new Flush(map.id(), Flush.BEGIN));
    }

    /** Opens the stores to find out. */
    public boolean takesWrites() {
        stores.open();
        return stores.isWritable();
    }

    /** The keys that are on their way to the store but no longer in memory. */
    public List<Bytes> keysOnlyPending() {
        return MapCalls.keysIn(calls.callEach(calls.allPartitions(), partition -> new UnstoredKeys(map.id())));
    }

    /** Whether this member holds any, as an owner or as a backup. */
    public boolean holdsPendingWrites() {
        AtomicBoolean found = new AtomicBoolean();
        if (writer.ifMade() != null) {
            map.forEachShard(shard -> found.compareAndSet(false, StoredShard.pendingOf(shard) != null));
        }
        return found.get();
    }

    /** Has this member's own store check an entry, and says whether that spares the owner from having it checked. */
    public boolean validateHere(Object key, Object value) {
        LocalStore own = stores.own();
        StoreDefinition declared = map.declared().store();
        List<Long> inForce = map.definition().storeIds();
        if (own == null || declared == null || !own.validatesAtOnce() || !inForce.contains(declared.id())) {
            return false;
        }
        own.validate(key, value);
        return inForce.size() == 1;
    }

    public <K> List<RefusedWrite<K>> refusedWrites() {
        UserCode.refuse(map, "refusedWrites");
        return new RefusedWrites(map, calls, node, limits.callTimeout()).list();
    }

    /**
     * For a member that is stopping: why it must not send the command, if the others could not finish it without this one.
     * That is so if it was the last with its store, or the last whose classes have every field of the values.
     */
    public @Nullable String refusalWhileLeaving(MapCommand command) {
        StoreDefinition own = map.declared().store();
        if (own == null || !(command instanceof MapCommand.Keyed) || command instanceof MapCommand.Unlock) {
            return null;
        }
        if (!map.definition().storeIds().contains(own.id())) {
            return "was the last with the store of map '" + map + "'";
        }
        Set<UUID> leaving = node.term().leaving();
        DefinitionInForce.Providers providers = map.definition().providersOf(own.id());
        boolean lastWithAllFields = leaving.contains(node.self())
                && providers.preferred().contains(node.self())
                && providers.dependOn(node.self(), leaving)
                && !leaving.containsAll(providers.others());
        return lastWithAllFields && command.isCallersWrite() && map.definition().mayHavePendingWrites()
                ? "is the last that could store every field of a value of map '" + map + "'"
                : null;
    }

    /** The user's store on this member, opened; null if this member's settings give the map none. */
    public @Nullable Object ownStore() {
        LocalStore own = stores.own();
        return own == null ? null : own.open();
    }

    /** Under the monitor: whether the store's row may be older than the entry, or may yet be written by a vanished member. */
    public boolean mayLagBehind(Shard shard, Bytes key) {
        Disputes disputes = StoredShard.disputesOf(shard);
        return StoredShard.pendingWrite(shard, key) != null
                || (disputes != null && !disputes.isOver(map.clock().now()) && disputes.rowOf(key) != null);
    }

    /** Reads rows on a worker of the store's, and puts none into memory. One of the consumers runs, with no monitor held. */
    public void readRows(List<Bytes> keys, Consumer<Map<Bytes, Row>> found, Consumer<Throwable> failed) {
        Runnable read = () -> {
            Map<Bytes, Row> rows;
            try {
                rows = new HashMap<>(UserCode.call(map, keys, () -> stores.loadAll(keys)));
                rows.replaceAll((key, row) -> row.compressedFor(map));
            } catch (Throwable thrown) {
                failed.accept(thrown);
                return;
            }
            found.accept(rows);
        };
        executor.execute(read, failed);
    }

    /** The command that replaces an entry by its row, which release 0.1 knows too. */
    public MapCommand.Keyed reloadOf(Bytes key) {
        return new Load(map.id(), key, true, false);
    }

    public Coverage coverage() {
        return coverage;
    }

    /** Opens the store on the caller's thread, which unlike a worker may be in the middle of starting an application. */
    @Override
    public void starting(boolean mayBlock) {
        if (retirement != null) {
            retirement.mapUsed();
        }
        if (mayBlock) {
            ownStore();
        }
        initialLoad.begin();
    }

    @Override
    public void redefined(DefinitionInForce former) {
        if (!map.definition().storeIds().equals(former.storeIds())) {
            stores.forgetFailure();
        }
        WriteBehind made = writer.ifMade();
        if (made != null) {
            made.tryAgain();
        }
    }

    @Override
    public void termStarted(Term term) {
        initialLoad.termStarted(term);
        if (map.hasStore() && term.merged()) {
            map.forEachShard(this::settleDisputes);
        }
        if (map.hasStore() && term.shrunk()) {
            map.forEachShard(shard -> shards.of(shard).dispute());
        }
    }

    /** Writes the rows again that the members who have come back may have written over. */
    private void settleDisputes(Shard shard) {
        Disputes disputes = StoredShard.disputesOf(shard);
        if (shard.owner() != null && disputes != null) {
            disputes.changedRows().forEach(row -> retried.runAsPartOfMerge(map, new Rewrite(map.id(), row.key())));
        }
    }

    @Override
    public void destroyed() {
        coverage.forget();
        if (retirement != null) {
            retirement.mapDestroyed();
        }
    }

    /** On the thread that has destroyed the map: closes this member's store now, if nothing stands in the way. */
    public void retireStore() {
        if (retirement != null) {
            retirement.attempt();
        }
    }

    /** A store that is still open must be closed some day. */
    @Override
    public boolean keepsMap() {
        LocalStore own = stores.own();
        return own != null && own.needsClosing();
    }

    @Override
    public void heapIsShort() {
        WriteBehind made = writer.ifMade();
        if (made != null) {
            made.hurry();
        }
    }

    @Override
    public void addMetrics(MetricSink sink) {
        LocalStore own = stores.own();
        if (own != null) {
            own.meter().addMetrics(sink);
        }
        executor.addMetrics(sink);
        sink.addFlag(
                Metric.STORE_FAILING,
                stores.isFailing() || (own != null && own.meter().isFailing()));
        sink.addFlag(Metric.LOADING, initialLoad.isRunning());
    }

    @Override
    public void close() {
        LocalStore own = stores.own();
        if (own != null) {
            own.close();
        }
    }

    ShardedMap map() {
        return map;
    }

    MapStores stores() {
        return stores;
    }

    StoreExecutor executor() {
        return executor;
    }

    void tick() {
        coverage.tick();
        if (retirement != null) {
            retirement.tick();
        }
        executor.tick();
        LocalStore own = stores.own();
        if (own != null) {
            own.meter().warnOfHungCall(map);
        }
    }

    InitialLoad initialLoad() {
        return initialLoad;
    }

    OldReleaseBacklog oldRelease() {
        return oldRelease;
    }

    @Nullable
    WriteBehind writerIfMade() {
        return writer.ifMade();
    }
}
