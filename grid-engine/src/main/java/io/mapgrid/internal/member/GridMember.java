package io.mapgrid.internal.member;

import io.mapgrid.Grid;
import io.mapgrid.GridExecutorService;
import io.mapgrid.GridLock;
import io.mapgrid.Member;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.event.MembershipListener;
import io.mapgrid.internal.call.Completions;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.cluster.Transport;
import io.mapgrid.internal.cluster.Transports;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.compression.CompressionService;
import io.mapgrid.internal.definition.Disagreement;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.definition.MapDefinitions;
import io.mapgrid.internal.disk.Directory;
import io.mapgrid.internal.disk.LocalDirectory;
import io.mapgrid.internal.events.EventService;
import io.mapgrid.internal.eviction.EvictionService;
import io.mapgrid.internal.executor.NamedExecutor;
import io.mapgrid.internal.executor.TaskRouter;
import io.mapgrid.internal.executor.TaskRunner;
import io.mapgrid.internal.expiry.MapExpiryService;
import io.mapgrid.internal.index.IndexService;
import io.mapgrid.internal.interceptor.InterceptorService;
import io.mapgrid.internal.journal.JournalService;
import io.mapgrid.internal.lock.LockService;
import io.mapgrid.internal.membership.MembershipService;
import io.mapgrid.internal.merge.MergeService;
import io.mapgrid.internal.move.LaneMoveService;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.nearcache.NearCacheService;
import io.mapgrid.internal.partition.CopyLog;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.persistence.PersistenceService;
import io.mapgrid.internal.persistence.ReplayClock;
import io.mapgrid.internal.proxy.MapProxies;
import io.mapgrid.internal.proxy.MapProxy;
import io.mapgrid.internal.refresh.RefreshAfterWarning;
import io.mapgrid.internal.refresh.RefreshService;
import io.mapgrid.internal.shard.DestroyedMaps;
import io.mapgrid.internal.shard.ExecutorPools;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.Injector;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ProcessorCommands;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WorkWatchdog;
import io.mapgrid.internal.stats.StatsCollector;
import io.mapgrid.internal.storage.DiskStatus;
import io.mapgrid.internal.storage.EntryTables;
import io.mapgrid.internal.storage.HeapStatus;
import io.mapgrid.internal.store.StoreService;
import io.mapgrid.internal.store.StoredMap;
import io.mapgrid.spi.TransactionBinding;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A member: the one place where the engine's parts are made and joined up. */
public final class GridMember implements Grid {

    private final GridConfig config;
    private final Node node;
    private final Lifecycle lifecycle = new Lifecycle();
    private final Observers observers = new Observers();
    private final RefreshService refreshes;
    private final EntryTables tables;
    private final MapDefinitions definitions;
    private final MapDirectory maps;
    private final StatsCollector stats;
    private final StoreService stores;
    private final EvictionService evictions;
    private final EventService events;
    private final LaneMoveService moves;
    private final OldReleaseGuard oldRelease;
    private final LockService locks;
    private final MembershipService membership;
    private final Function<String, GridExecutorService> executors;
    private final @Nullable PersistenceService persistence;
    private final MapProxies proxies;
    private final List<Feature> features;
    private final MapHost host;
    private final Shutdown shutdown;
    private final Map<String, Opened> opened = new ConcurrentHashMap<>();

    private record Opened(MapProxy<?, ?> proxy, StoredMap store) {}

    private GridMember(
            GridConfig config,
            Transport transport,
            Clock clock,
            Codec codec,
            @Nullable Directory directory,
            Consumer<Object> container) {
        LimitsConfig limits = config.limits();
        this.config = config;
        ReplayClock replayClock = new ReplayClock(clock);
        this.node = new Node(config, transport, directory == null ? clock : replayClock, codec);
        this.tables = new EntryTables(config);
        this.definitions = new MapDefinitions(config, node);
        this.maps = new MapDirectory(config, node, definitions);
        maps.attach(map -> map.hooks().add(new MapPart() {
            @Override
            public void destroyed() {
                opened.remove(map.name());
            }
        }));
        MapWire wire = new MapWire();
        WorkWatchdog watchdog = new WorkWatchdog();
        Injector injector = new Injector(this, container);
        ExecutorPools pools = new ExecutorPools(config, node);
        ProcessorCommands processors = new ProcessorCommands(node, maps, wire, watchdog, limits, injector, pools);
        Completions completions = new Completions(node.workers());
        RetriedCommands retried = new RetriedCommands(node);
        PerMap<MapCalls> calls = maps.attach(map -> new MapCalls(map, node, completions, limits, observers));

        // The features. Their hooks are called in this order.
        this.stats = new StatsCollector(node, maps, this::heapStatus, this::diskStatus, observers);
        this.stores = new StoreService(config, node, maps, wire, calls, retried, lifecycle, observers, this);
        this.refreshes = new RefreshService(node, maps, calls, map -> new StoreRows(map, stores.of(map)), limits);
        RefreshAfterWarning.log(config);
        NearCacheService nearCaches = new NearCacheService(node, maps, config.partitionCount());
        this.evictions = new EvictionService(node, maps, tables, lifecycle, limits);
        this.events = new EventService(config, node, maps, lifecycle);
        IndexService indexes = new IndexService(node, maps, lifecycle, limits, watchdog);
        InterceptorService interceptors = new InterceptorService(node, maps, completions, injector);
        JournalService journals = new JournalService(node, maps, wire, calls, lifecycle);
        MapExpiryService expiries = new MapExpiryService(node, maps, wire, calls);
        MergeService merges = new MergeService(node, maps, wire, calls, retried, stores.records());
        this.moves = new LaneMoveService(
                node,
                maps,
                definitions,
                wire,
                (shard, fork, start) -> merges.offers().offer(shard, fork, true, start),
                lifecycle,
                limits);
        this.locks = new LockService(config, node, maps, wire, retried, lifecycle);
        this.membership = new MembershipService(config, node);
        TaskRunner tasks = new TaskRunner(node, pools, injector, limits.callTimeout());
        TaskRouter router = new TaskRouter(node, maps, definitions);
        this.executors = name -> new NamedExecutor(name, node, router, completions, lifecycle);
        CompressionService compression = new CompressionService(node, maps, definitions);
        this.oldRelease = new OldReleaseGuard(config, node, maps, definitions, stores, stats, compression);
        this.persistence = directory == null
                ? null
                : new PersistenceService(
                        config,
                        node,
                        directory,
                        replayClock,
                        maps,
                        definitions,
                        wire,
                        stores.records(),
                        StoreService.kindsOfLoadState());
        this.features = Stream.concat(
                        Stream.ofNullable(persistence),
                        Stream.of(
                                stores,
                                merges,
                                oldRelease,
                                moves,
                                stats,
                                completions,
                                retried,
                                evictions,
                                nearCaches,
                                events,
                                indexes,
                                journals,
                                expiries,
                                watchdog,
                                membership,
                                tasks,
                                pools,
                                new DestroyedMaps(maps)))
                .toList();

        this.proxies = new MapProxies(
                node,
                lifecycle,
                limits,
                maps,
                calls,
                retried,
                stats,
                stores,
                evictions,
                nearCaches,
                events,
                indexes,
                journals,
                expiries,
                interceptors);
        this.host = new MapHost(
                maps,
                definitions,
                wire,
                partition -> new PartitionShards(partition, maps, node, tables, processors, moves::review),
                stores,
                merges,
                oldRelease,
                features,
                node,
                persistence == null ? () -> CopyLog.NONE : persistence::copyLog);
        node.attach(host);
        this.shutdown = new Shutdown(node, config.cluster(), stores.finalWrites(), interceptors, tasks);
    }

    public static GridMember start(GridConfig config) {
        return start(config, copy -> {});
    }

    /** @param container see {@link Injector} */
    public static GridMember start(GridConfig config, Consumer<Object> container) {
        Path path = config.persistence().directory();
        return start(
                config,
                Transports.create(config),
                Clock.system(),
                new Codec(config),
                path == null ? null : new LocalDirectory(path),
                container);
    }

    /** For tests, which bring their own network, time and disk. */
    public static GridMember start(
            GridConfig config, Transport transport, Clock clock, Codec codec, @Nullable Directory directory) {
        return start(config, transport, clock, codec, directory, copy -> {});
    }

    private static GridMember start(
            GridConfig config,
            Transport transport,
            Clock clock,
            Codec codec,
            @Nullable Directory directory,
            Consumer<Object> container) {
        GridMember member = new GridMember(config, transport, clock, codec, directory, container);
        member.node.workers().execute(Codec::warmUp);
        try {
            if (member.persistence != null) {
                member.persistence.recover(member.host);
            }
            member.node.join();
            if (member.node.isOnProbation()) {
                member.oldRelease.checkAtJoin();
                member.node.endProbation();
            }
            member.events.announceDeclared();
        } catch (RuntimeException | Error e) {
            member.halt();
            throw e;
        }
        return member;
    }

    @Override
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    public <K, V> MapProxy<K, V> getMap(String name) {
        lifecycle.checkOpen();
        Opened map = opened.get(name);
        if (map == null) {
            map = open(name);
            opened.put(name, map);
        }
        map.store().awaitEagerLoad();
        return (MapProxy<K, V>) map.proxy();
    }

    private Opened open(String name) {
        if (name.isBlank() || name.indexOf('\0') >= 0) {
            throw new IllegalArgumentException("A map's name cannot be blank or contain a NUL character");
        }
        if (name.equals(ReservedMaps.LOCKS)) {
            throw new IllegalArgumentException("The name '" + name + "' is taken by Grid.getLock");
        }
        ShardedMap map = maps.get(name);
        maps.use(map);
        oldRelease.noteLane(map);
        return new Opened(proxies.of(map), stores.of(map));
    }

    private HeapStatus heapStatus() {
        return evictions.heapGuard().status();
    }

    private Optional<DiskStatus> diskStatus() {
        return persistence == null ? Optional.empty() : persistence.status();
    }

    @Override
    public GridLock getLock(String name) {
        lifecycle.checkOpen();
        return locks.get(name);
    }

    @Override
    public GridExecutorService getExecutorService(String name) {
        lifecycle.checkOpen();
        return executors.apply(name);
    }

    @Override
    public UUID addMembershipListener(MembershipListener listener) {
        lifecycle.checkOpen();
        return membership.add(Objects.requireNonNull(listener, "listener"));
    }

    @Override
    public boolean removeMembershipListener(UUID id) {
        return membership.remove(id);
    }

    @Override
    public List<Member> members() {
        return node.term().members();
    }

    @Override
    public Member localMember() {
        return node.localMember();
    }

    @Override
    public boolean awaitSafe(Duration timeout) {
        lifecycle.checkOpen();
        return node.safety().awaitSafe(timeout);
    }

    @Override
    public int acceptLostPartitions() {
        lifecycle.checkOpen();
        return node.safety()
                .acceptLoss(
                        config.limits().callTimeout(), definitions.agreement().countsMissingMember());
    }

    @Override
    public void close() {
        if (lifecycle.beginClosing()) {
            try {
                shutdown.run();
            } finally {
                halt();
            }
        }
        lifecycle.awaitClosed();
    }

    /** Stops without handing anything over, as a crash would. */
    public void halt() {
        lifecycle.beginClosing();
        try {
            node.close();
            features.forEach(Feature::close);
            maps.close();
            tables.close();
            node.codec().close();
        } finally {
            lifecycle.markClosed();
        }
    }

    /** Where the copies of a key's partition are meant to be, the owner first. */
    public List<UUID> placeOf(String map, Object key) {
        return maps.get(map).partitionOf(node.codec().encodeKey(key)).target();
    }

    /** The settings that are in force for a map, whatever this member's own say. It does not create the map. */
    public MapDefinition definitionOf(String name) {
        ShardedMap map = maps.find(name);
        return (map != null ? map.definition() : definitions.agreement().definitionOf(name)).settings();
    }

    /** The maps that the members declare differently just now. */
    public List<Disagreement> disagreements() {
        return definitions.disagreements();
    }

    public List<String> unfinishedMoves() {
        return moves.describe();
    }

    public void bindTransactions(TransactionBinding binding) {
        proxies.bindTransactions(binding);
    }

    public boolean hasOldReleaseMember() {
        return !node.term().oldRelease().isEmpty();
    }

    public boolean isClosing() {
        return lifecycle.isClosing();
    }

    public @Nullable String problem() {
        return node.problem();
    }

    public GridConfig config() {
        return config;
    }

    public Observers observers() {
        return observers;
    }

    public RefreshService refreshes() {
        return refreshes;
    }

    public StatsCollector stats() {
        return stats;
    }

    // These three are for tests, and the directory for the SPI too.

    public Node node() {
        return node;
    }

    public MapDirectory maps() {
        return maps;
    }

    public EntryTables tables() {
        return tables;
    }
}
