package io.mapgrid.internal.map;

import io.mapgrid.Grid;
import io.mapgrid.GridClosedException;
import io.mapgrid.Member;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InitialMode;
import io.mapgrid.config.MapConfig;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.cluster.Transport;
import io.mapgrid.internal.cluster.Transports;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.definition.Agreement;
import io.mapgrid.internal.definition.AgreementDraft;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Command;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Host;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Negotiation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Proposal;
import io.mapgrid.internal.partition.Registry;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.persistence.Store;
import io.mapgrid.internal.persistence.WriteBehind;
import io.mapgrid.internal.storage.EntryTables;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A member: the one place where the engine's parts are made and joined up. */
public final class GridMember implements Grid {

    /** Told when one of a map's definitions changes; see {@link Registry.Watcher} for what it may do. */
    interface DefinitionWatcher {
        void changed(MapContext map, String item, @Nullable Bytes value);
    }

    static final String CACHE = "cache";

    private static final String DESTROY = "destroy";
    private static final Logger log = LoggerFactory.getLogger(GridMember.class);

    private final GridConfig config;
    private final Node node;
    private final EntryTables tables;
    private final Map<Bytes, MapContext> contexts = new ConcurrentHashMap<>();
    private final Map<String, MapFront<?, ?>> fronts = new ConcurrentHashMap<>();
    private final List<WriteBehind> writers = new CopyOnWriteArrayList<>();
    private final List<String> definitionKinds = new CopyOnWriteArrayList<>();
    private final AtomicInteger pendingWrites = new AtomicInteger();
    private final Completions completions;
    private final MapDefinitions definitions;
    private final OldRelease oldRelease;
    private final LaneMoves laneMoves;
    private final Errands errands;
    private final Scatter scatter;
    private final Evictions evictions;
    private final NearCaches nearCaches;
    private final Events events;
    private final Queries queries;
    private final Census census;
    private final List<Feature> features;
    private final Shutdown shutdown;
    private final AtomicBoolean closing = new AtomicBoolean();
    private final CompletableFuture<Void> closed = new CompletableFuture<>();

    private GridMember(GridConfig config, Transport transport, Clock clock, Codec codec) {
        this.config = config;
        this.node = new Node(config, transport, clock, codec, new Maps());
        this.tables = new EntryTables(config);
        this.definitions = new MapDefinitions(this);
        this.oldRelease = new OldRelease(this);
        this.laneMoves = new LaneMoves(this);
        this.completions = new Completions(node.workers());
        this.errands = new Errands(node);
        this.scatter = new Scatter(this);
        this.shutdown = new Shutdown(this);
        this.evictions = new Evictions(this);
        this.nearCaches = new NearCaches(this);
        this.events = new Events(this);
        this.queries = new Queries(this);
        this.census = new Census(this);
        this.features = List.of(
                laneMoves,
                new DelegatedStoreCalls(this),
                census,
                completions,
                errands,
                evictions,
                nearCaches,
                events,
                queries);
        watch(Interceptors.KIND, (map, id, value) -> map.interceptors().registered());
        watch(Interceptors.OLD_KIND, (map, id, value) -> map.interceptors().registered());
        node.remoteWork().handle(InterceptorLink.TOPIC, (sender, request) -> InterceptorLink.answer(node, request));
        node.remoteWork().handle(Processing.TOPIC, (sender, request) -> Processing.answer(this, request));
        node.remoteWork().handle(MergeDecisions.TOPIC, (sender, request) -> MergeDecisions.answer(this, request));
        watch(FirstLoad.KIND, (map, item, value) -> map.firstLoad().registered(value));
        node.registry().watch(CACHE + '/', (name, value) -> context(mapOf(name)).setCache(value != null));
        node.remoteWork().handle(FirstLoad.RELOAD, (sender, request) -> FirstLoad.reload(this, request));
        node.peers().respond(FirstLoad.KIND, (sender, question) -> FirstLoad.answer(this, question));
        node.peers().respond(DESTROY, (sender, map) -> {
            destroyed(context(map));
            return CompletableFuture.completedFuture(Bytes.EMPTY);
        });
    }

    public static GridMember start(GridConfig config) {
        return start(config, Transports.create(config), Clock.system());
    }

    public static GridMember start(GridConfig config, Transport transport, Clock clock) {
        return start(config, transport, clock, new Codec(config));
    }

    public static GridMember start(GridConfig config, Transport transport, Clock clock, Codec codec) {
        GridMember member = new GridMember(config, transport, clock, codec);
        member.node.workers().execute(Codec::warmUp);
        try {
            member.node.join();
            if (member.node.isOnProbation()) {
                member.oldRelease.checkAtJoin();
                member.node.endProbation();
            }
        } catch (RuntimeException | Error e) {
            member.halt();
            throw e;
        }
        return member;
    }

    @Override
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    public <K, V> MapFront<K, V> getMap(String name) {
        checkOpen();
        MapFront<?, ?> front = fronts.get(name);
        if (front == null) {
            if (name.isBlank() || name.indexOf('\0') >= 0) {
                throw new IllegalArgumentException("A map's name cannot be blank or contain a NUL character");
            }
            MapContext map = context(name);
            oldRelease.noteLane(map);
            front = fronts.computeIfAbsent(name, unused -> new MapFront<>(map));
        }
        StoreDefinition store = front.context().definition().settings().store();
        Store own = front.context().stores().own();
        if (store != null
                && store.initialMode() == InitialMode.EAGER
                && (own == null || !own.isOpeningOnThisThread())
                && !UserCode.isRunning()) {
            front.context().firstLoad().await();
        }
        return (MapFront<K, V>) front;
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
        checkOpen();
        return node.safety().awaitSafe(timeout);
    }

    @Override
    public int acceptLostPartitions() {
        checkOpen();
        return node.safety()
                .acceptLoss(
                        config.limits().callTimeout(), definitions.agreement().countsMissingMember());
    }

    @Override
    public void close() {
        if (closing.compareAndSet(false, true)) {
            try {
                shutdown.run();
            } finally {
                halt();
            }
        }
        closed.join();
    }

    /** Stops without handing anything over, as a crash would. */
    public void halt() {
        closing.set(true);
        try {
            node.close();
            features.forEach(Feature::close);
            contexts.values().stream()
                    .map(map -> map.stores().own())
                    .filter(Objects::nonNull)
                    .forEach(Store::close);
            tables.close();
        } finally {
            closed.complete(null);
        }
    }

    /** Where the copies of a key's partition are meant to be, the owner first. */
    public List<UUID> placeOf(String map, Object key) {
        return context(map).partitionOf(node.codec().encodeKey(key)).target();
    }

    public boolean isClosing() {
        return closing.get();
    }

    boolean isClosed() {
        return closed.isDone();
    }

    void checkOpen() {
        if (closed.isDone()) {
            throw new GridClosedException("This member is closed");
        }
    }

    MapContext context(String name) {
        return context(MapContext.idOf(name));
    }

    @Nullable
    MapContext knownContext(String name) {
        return contexts.get(MapContext.idOf(name));
    }

    MapContext context(Bytes id) {
        MapContext known = contexts.get(id);
        if (known != null) {
            return known;
        }
        // Under the lock, so that the map either starts with a new agreement or is there to be told of it.
        synchronized (contexts) {
            known = contexts.get(id);
            if (known == null) {
                String name = new String(id.toArray(), StandardCharsets.UTF_8);
                known = new MapContext(this, name, definitions.agreement().definitionOf(name));
                contexts.put(known.id(), known);
            }
            return known;
        }
    }

    void addWriter(WriteBehind writer) {
        writers.add(writer);
    }

    /** Every map that this member has used, held a part of, or heard a definition of. */
    Collection<MapContext> contexts() {
        return contexts.values();
    }

    /** Watches one kind of {@link MapContext#registryName}. Destroying a map removes all its definitions of the kind. */
    void watch(String kind, DefinitionWatcher watcher) {
        definitionKinds.add(kind);
        node.registry()
                .watch(
                        kind + '/',
                        (name, value) ->
                                watcher.changed(context(mapOf(name)), name.substring(name.indexOf('\0') + 1), value));
    }

    private static String mapOf(String definition) {
        return definition.substring(0, definition.indexOf('\0'));
    }

    /** The last step of destroying a map: every member forgets what was defined for it. */
    void forget(MapContext map) {
        Registry registry = node.registry();
        for (String kind : definitionKinds) {
            for (String item : registry.withPrefix(map.registryName(kind, "")).keySet()) {
                Futures.join(registry.publish(map.registryName(kind, item), null));
            }
        }
        destroyed(map);
        Futures.join(node.peers().askOthers(DESTROY, map.id()));
    }

    private void destroyed(MapContext map) {
        MapFront<?, ?> front = fronts.get(map.name());
        if (front != null) {
            front.locking().forgetAll();
        }
        map.nearCache().writtenAll();
        features.forEach(feature -> feature.destroyed(map));
    }

    public GridConfig config() {
        return config;
    }

    public Node node() {
        return node;
    }

    public Census census() {
        return census;
    }

    /** The shards that have yet to change lanes, in words, for whoever has waited for that in vain. */
    public List<String> unfinishedMoves() {
        return laneMoves.describe();
    }

    EntryTables tables() {
        return tables;
    }

    AtomicInteger pendingWrites() {
        return pendingWrites;
    }

    Completions completions() {
        return completions;
    }

    Errands errands() {
        return errands;
    }

    MapDefinitions definitions() {
        return definitions;
    }

    OldRelease oldRelease() {
        return oldRelease;
    }

    LaneMoves laneMoves() {
        return laneMoves;
    }

    Scatter scatter() {
        return scatter;
    }

    Evictions evictions() {
        return evictions;
    }

    NearCaches nearCaches() {
        return nearCaches;
    }

    Events events() {
        return events;
    }

    Queries queries() {
        return queries;
    }

    /** The maps, as the partition layer sees them. */
    private final class Maps implements Host {

        /** The control thread's. */
        private CompletableFuture<Void> merges = CompletableFuture.completedFuture(null);

        @Override
        public List<MapConfig> possibleMaps() {
            // Only the pattern "*" matches the empty name, so that stands for a map that nothing else names.
            return Stream.concat(Stream.of("", ReservedMaps.PREFIX), config.declaredMaps().stream())
                    .map(config::map)
                    .toList();
        }

        @Override
        public Content newContent(Partition partition) {
            return new Shards(GridMember.this, partition);
        }

        @Override
        public Command readCommand(In in) {
            return MapCommand.read(in);
        }

        @Override
        public Change readChange(In in) {
            return MapChange.read(in);
        }

        @Override
        public void adoptDiverged(Content content, long fork) {
            Runnable merged = node.safety().merging();
            // One at a time: each holds a worker while the commands that it sends need others.
            merges = merges.thenRunAsync(
                    () -> {
                        try {
                            ((Shards) content).all().forEach(shard -> Merging.offer(shard, fork));
                        } catch (RuntimeException | Error e) {
                            log.error("Could not merge a partition after a split", e);
                        } finally {
                            content.release();
                            merged.run();
                        }
                    },
                    node.workers());
        }

        @Override
        public Partition partitionFor(Command command, Partition last) {
            return command instanceof MapCommand.Moving
                    ? last
                    : context(((MapCommand) command).map()).partitions()[last.index()];
        }

        @Override
        public boolean maySend(Command command, UUID owner) {
            MapContext map = context(((MapCommand) command).map());
            StoreDefinition own = definitions.declared(map.name()).store();
            boolean withdrawn = own != null && !map.definition().storeIds().contains(own.id());
            if (withdrawn && command instanceof MapCommand.Keyed && !(command instanceof MapCommand.Unlock)) {
                throw new GridClosedException(
                        "This member is stopping, and was the last with the store of map '" + map + "'");
            }
            return !node.term().oldRelease().contains(owner) || oldRelease.maySend(map, (MapCommand) command, owner);
        }

        @Override
        public Bytes proposal() {
            return definitions.proposal();
        }

        @Override
        public CompletableFuture<Optional<String>> examine(UUID newcomer, List<Lane> lanes) {
            return oldRelease.examine(newcomer, lanes);
        }

        @Override
        public Negotiation negotiate(long term, List<Proposal> proposals, boolean acceptLoss) {
            return new AgreementDraft(term, proposals, acceptLoss);
        }

        @Override
        public void termAgreed(Term term) {
            List<MapContext> known;
            synchronized (contexts) {
                definitions.adopt(term);
                known = List.copyOf(contexts.values());
            }
            Agreement agreement = definitions.agreement();
            known.forEach(map -> map.redefine(agreement.definitionOf(map.name())));
            laneMoves.setMoving(
                    agreement.moving().stream().map(GridMember.this::context).toList(), term);
            definitions.report();
        }

        @Override
        public void termStarted(Term term) {
            boolean emptiesCaches =
                    term.merged() && node.isSelf(term.members().get(0).id());
            for (MapContext map : contexts.values()) {
                map.firstLoad().termStarted(term);
                map.interceptors().termStarted();
                if (map.hasStore() && term.merged()) {
                    Merging.settleDisputes(map);
                }
                if (map.hasStore() && term.shrunk()) {
                    map.forEachShard(Shard::dispute);
                }
                if (emptiesCaches && map.isCache() && !map.hasStore()) {
                    Runnable emptied = node.safety().merging();
                    map.calls()
                            .startEach(map.calls().allPartitions(), partition -> new MapCommand.Clear(map.id(), false))
                            .whenComplete((results, failure) -> emptied.run());
                }
            }
            oldRelease.termStarted(term);
            features.forEach(feature -> feature.termStarted(term));
        }

        @Override
        public void tick(long now) {
            writers.forEach(writer -> writer.tick(now));
            features.forEach(feature -> feature.tick(now));
        }
    }
}
