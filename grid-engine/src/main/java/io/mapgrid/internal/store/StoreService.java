package io.mapgrid.internal.store;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.RemoteWork;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.StoreRecords;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The member's part in using stores. */
public final class StoreService implements Feature {

    /** A released map has no pending write, so its writer needs no ticks. */
    private final class WriterRegistration implements MapPart {

        private final StoredMap map;

        WriterRegistration(StoredMap map) {
            this.map = map;
        }

        @Override
        public void released() {
            Optional.ofNullable(map.writerIfMade()).ifPresent(writers::remove);
        }

        @Override
        public void retained() {
            Optional.ofNullable(map.writerIfMade()).ifPresent(writers::add);
        }
    }

    private final GridConfig config;
    private final Node node;
    private final PerMap<StoredMap> maps;
    private final DelegatedStoreCalls delegated;
    private final Set<WriteBehind> writers = ConcurrentHashMap.newKeySet();

    /** Those of all maps in the partitions that this member owns. */
    private final AtomicInteger pendingWrites = new AtomicInteger();

    /** The control thread's. */
    private List<StoredMap> withStores = List.of();

    private long mapsSeen;
    private final MapDirectory directory;
    private volatile long lastLoss;

    /** @param grid only to be given to the stores that ask for it */
    public StoreService(
            GridConfig config,
            Node node,
            MapDirectory directory,
            MapWire wire,
            PerMap<MapCalls> calls,
            RetriedCommands retried,
            Lifecycle lifecycle,
            Observers observers,
            Grid grid) {
        this.config = config;
        this.node = node;
        this.directory = directory;
        this.maps = directory.attach(map -> {
            MapStoreConfig declared = map.config().mapStore();
            LocalStore own = declared == null
                    ? null
                    : new LocalStore(
                            map.name(),
                            declared,
                            node.codec(),
                            grid,
                            config.limits().callTimeout(),
                            observers);
            MapStores stores = new MapStores(map.name(), map.id(), map::definition, own, node, observers);
            StoreExecutor executor = new StoreExecutor(map, node, config.limits());
            return map.hooks()
                    .add(new StoredMap(
                            map,
                            node,
                            calls.of(map),
                            retried,
                            lifecycle,
                            config.limits(),
                            stores,
                            executor,
                            this::isShared,
                            backlogs -> newWriter(map, stores, executor, backlogs)));
        });
        directory.attach(map -> map.hooks().add(new WriterRegistration(maps.of(map))));
        this.delegated = new DelegatedStoreCalls(node, maps, retried, lifecycle, config.limits());
        StoreCommand.addReaders(wire);
        StoreChange.addReaders(wire);
        maps.watch(InitialLoad.KIND, (map, item, value) -> map.initialLoad().registered(value));
        maps.watch(Coverage.KIND, (map, item, value) -> map.coverage().registered(value));
        maps.watch(
                OldReleaseBacklog.KIND, (map, item, value) -> map.oldRelease().registered(value));
        node.peers().respond(InitialLoad.KIND, (sender, question) -> {
            In in = new In(question);
            return maps.of(in.readBytes()).initialLoad().answer(in.readLong());
        });
        RemoteWork.Scheduler onMapsWorker = (request, work, refusal) ->
                directory.get(new In(request).readBytes()).workers().execute(work);
        node.remoteWork().handle(InitialLoad.RELOAD, onMapsWorker, (sender, request) -> {
            In in = new In(request);
            maps.of(in.readBytes()).initialLoad().loadHere(in.readBoolean());
            return Bytes.EMPTY;
        });
    }

    private boolean isShared(LocalStore store) {
        return maps.all()
                .map(map -> map.stores().own())
                .anyMatch(other -> other != null && store.sharesItsObjectWith(other));
    }

    private WriteBehind newWriter(
            ShardedMap map, MapStores stores, StoreExecutor executor, WriteBehind.Backlogs backlogs) {
        WriteBehind writer = new WriteBehind(map.name(), stores, executor, node, config, pendingWrites, backlogs);
        writers.add(writer);
        return writer;
    }

    /** The registry's name for a map's first load, whose empty value says that it is running. */
    public static String nameOfLoad(String map) {
        return ShardedMap.registryName(InitialLoad.KIND, map, "");
    }

    /** The kinds of the registry's items that are true only of the entries in memory, and must not outlast a restart. */
    public static Set<String> kindsOfLoadState() {
        return Set.of(InitialLoad.KIND, Coverage.KIND, OldReleaseBacklog.KIND);
    }

    public StoredMap of(ShardedMap map) {
        return maps.of(map);
    }

    public StoreRecords records() {
        return new ShardStoreRecords(maps);
    }

    public FinalWrites finalWrites() {
        return new FinalWrites(node, maps);
    }

    /** The number of the last term in which partitions were lost, once the maps have begun to load them again. */
    public long lastLoss() {
        return lastLoss;
    }

    /** Whether partitions have been lost since {@link #lastLoss} gave that, even in a term that is only starting. */
    public boolean hasLostSince(long loss) {
        Term term = node.term();
        return (term.lost().isEmpty() ? lastLoss : term.number()) != loss;
    }

    @Override
    public void termStarted(Term term) {
        // Any map may have got a store.
        mapsSeen = -1;
        if (!term.lost().isEmpty()) {
            lastLoss = term.number();
        }
        delegated.termStarted(term);
    }

    @Override
    public void tick(long now) {
        writers.forEach(writer -> writer.tick(now));
        delegated.tick(now);
        if (directory.version() != mapsSeen) {
            mapsSeen = directory.version();
            withStores = maps.all().filter(map -> map.map().hasStore()).toList();
        }
        withStores.forEach(StoredMap::tick);
    }
}
