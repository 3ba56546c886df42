package io.mapgrid.internal.map;

import io.mapgrid.EntryView;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridException;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.definition.Protection;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.persistence.MapStores;
import io.mapgrid.internal.persistence.Store;
import io.mapgrid.internal.persistence.WriteBehind;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.storage.EntryTable;
import java.nio.charset.StandardCharsets;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** All that a member has of one map, but its shards: settings, store and features. Thread-safe. */
final class MapContext {

    private final GridMember member;
    private final String name;
    private final Bytes id;
    private final MapConfig config;
    private final MapPartitions placement;
    private final MapCounters counters;
    private final MapStores stores;
    private final Batcher<Loads.Loading> batchLoads;
    private final Batcher<WriteThrough> deletes;
    private final FirstLoad firstLoad;
    private final Interceptors interceptors;
    private final MapCalls calls;
    private final MapEviction eviction;
    private final NearCaching nearCache;
    private final MapEvents events;
    private final MapQueries queries;
    private final CopyOnWriteArrayList<ChangeObserver> observers = new CopyOnWriteArrayList<>();
    private volatile DefinitionInForce definition;
    private volatile @Nullable WriteBehind writeBehind;
    private volatile boolean cache;

    /** Has no effect outside itself, as it may run under a partition's monitor. */
    MapContext(GridMember member, String name, DefinitionInForce definition) {
        this.member = member;
        this.name = name;
        this.id = idOf(name);
        this.config = member.config().map(name);
        this.definition = definition;
        this.placement = new MapPartitions(member.node(), definition.location());
        this.counters =
                new MapCounters(config.statisticsEnabled(), member.node().clock());
        MapStoreConfig storeConfig = config.mapStore();
        Store own = storeConfig == null
                ? null
                : new Store(name, storeConfig, member.node().codec(), member);
        this.stores = new MapStores(name, id, this::definition, own, member.node());

        this.batchLoads = new Batcher<>(member.node(), this::loadBatchSize, batch -> Loads.fetchAll(this, batch));
        this.deletes = new Batcher<>(member.node(), this::loadBatchSize, batch -> WriteThrough.deleteAll(this, batch));
        this.firstLoad = new FirstLoad(this);
        this.interceptors = new Interceptors(this);
        this.calls = new MapCalls(this);
        this.eviction = member.evictions().forMap(this);
        this.nearCache = member.nearCaches().forMap(this);
        this.events = member.events().forMap(this);
        this.queries = member.queries().forMap(this);
    }

    static Bytes idOf(String name) {
        return Bytes.of(name.getBytes(StandardCharsets.UTF_8));
    }

    Partition partitionOf(Bytes key) {
        Partition[] partitions = partitions();
        return partitions[Math.floorMod(key.hashCode(), partitions.length)];
    }

    /** Under the partition's monitor: the map's shard in this member's complete copy, if it has one. */
    @Nullable
    Shard shardIn(Partition partition) {
        return partition.content() instanceof Shards shards ? shards.find(id) : null;
    }

    /** Under the partition's monitor: the map's shard, if this member owns it and may change it now. */
    @Nullable
    ShardOwner ownerIn(Partition partition) {
        Shard shard = partition.ownership() == null ? null : shardIn(partition);
        return shard == null ? null : shard.owner;
    }

    /** Visits this member's shards, owned or not, each under its partition's monitor. */
    void forEachShard(Consumer<Shard> visitor) {
        for (Partition partition : placement.all()) {
            synchronized (partition) {
                Shard shard = shardIn(partition);
                if (shard != null) {
                    visitor.accept(shard);
                }
            }
        }
    }

    /** How many members the command needs in reach. */
    int quorumFor(MapCommand command) {
        Protection protection = definition.settings().protection();
        if (command instanceof MapCommand.Lock lock) {
            return lock.reads() ? protection.writeQuorum() : protection.lockMinimumClusterSize();
        }
        if (command instanceof MapCommand.Unlock || command instanceof MapCommand.Flush) {
            return 0;
        }
        if (command instanceof MapCommand.Get get && get.want() == MapCommand.Get.Want.LOCK) {
            return protection.lockMinimumClusterSize();
        }
        return command.writes() ? protection.writeQuorum() : protection.readQuorum();
    }

    int readQuorum() {
        return definition.settings().protection().readQuorum();
    }

    /** The entry that results from giving a key this value now. */
    Image imageOf(Bytes value, @Nullable Entry old, Lifetime wanted) {
        MapDefinition settings = definition.settings();
        long timeToLive = ownLifetime(
                wanted.timeToLive(), old != null && old.ownTimeToLive() ? old.timeToLive() : Lifetime.DEFAULT);
        long maxIdle =
                ownLifetime(wanted.maxIdle(), old != null && old.ownMaxIdle() ? old.maxIdle() : Lifetime.DEFAULT);
        return new Image(
                value,
                0,
                old == null ? 0 : clock().now() - old.createdAt(),
                0,
                0,
                timeToLive >= 0 ? timeToLive : settings.timeToLive(),
                maxIdle >= 0 ? maxIdle : settings.maxIdle(),
                old == null ? 0 : old.hits(),
                Image.Origin.of(timeToLive >= 0),
                Image.Origin.of(maxIdle >= 0));
    }

    /** Negative if the key is to have none of its own. */
    private static long ownLifetime(long wanted, long kept) {
        return wanted == Lifetime.KEEP ? kept : wanted;
    }

    /** On the control thread, while every partition is frozen. */
    void redefine(DefinitionInForce next) {
        DefinitionInForce former = definition;
        if (next.equals(former)) {
            return;
        }
        definition = next;
        placement.relocate(next.location());
        if (!next.storeIds().equals(former.storeIds())) {
            stores.forgetFailure();
        }
        WriteBehind writer = writeBehind;
        if (writer != null) {
            writer.tryAgain();
        }
        if (!next.settings().equals(former.settings()) || !next.location().equals(former.location())) {
            nearCache.writtenAll();
            eviction.redefined();
            queries.indexes().redefined();
            node().workers().execute(() -> {
                forEachShard(Shard::conform);
                node().flush();
            });
        }
    }

    boolean holdsPendingWrites() {
        AtomicBoolean found = new AtomicBoolean();
        if (writeBehind != null) {
            forEachShard(shard -> found.compareAndSet(false, shard.pending != null && shard.pending.size() > 0));
        }
        return found.get();
    }

    /** See {@link OldRelease#mightDropPendingWrites}. */
    boolean mustDrain() {
        return member.oldRelease().mightDropPendingWrites(this);
    }

    boolean isObserved() {
        return !observers.isEmpty();
    }

    /** Decodes the entry, so never under a partition's monitor. */
    <K, V> EntryView<K, V> viewOf(Entry entry) {
        return new EntrySnapshot<>(codec().decodeKey(entry.key()), codec().decodeValue(entry.value()), entry, clock());
    }

    void addObserver(ChangeObserver observer) {
        observers.addIfAbsent(observer);
    }

    void removeObserver(ChangeObserver observer) {
        observers.remove(observer);
    }

    /** Under the monitor: tells all that watch the map of a change to the key, or with null to the whole shard. */
    void changed(
            ShardOwner owner,
            long sequence,
            @Nullable EntryEventType type,
            @Nullable Bytes key,
            @Nullable Bytes old,
            @Nullable Bytes value,
            @Nullable Bytes offered,
            UUID caller) {
        eviction.changed(owner, key);
        nearCache.changed(owner, key);
        if (hasStore() && (key == null || type == EntryEventType.EVICTED || type == EntryEventType.EXPIRED)) {
            queries.coverage().dropped();
        }
        if (!observers.isEmpty()) {
            ObservedChange change = new ObservedChange(
                    owner.shard.partition.index(),
                    owner.shard.positionOf(sequence),
                    type,
                    key,
                    old,
                    value,
                    offered,
                    caller);
            owner.ownership().announce(sequence, () -> observers.forEach(observer -> observer.observe(change)));
        }
    }

    /** The registry's name for one of this map's definitions; see {@link GridMember#watch}. */
    String registryName(String kind, String item) {
        return registryName(kind, name, item);
    }

    static String registryName(String kind, String map, String item) {
        return kind + '/' + map + '\0' + item;
    }

    Result failure(Throwable thrown) {
        return Result.failure(codec().encodeFailure(thrown));
    }

    GridException disagreement(Lane theirs) {
        return new GridConfigurationException(
                "grid.maps." + this,
                "members disagree: one has " + lane() + ", another " + theirs
                        + ". These settings must be the same on every member while one runs MapGrid 0.1");
    }

    EntryTable newTable(InMemoryFormat format) {
        return member.tables().create(format);
    }

    boolean isCache() {
        return cache;
    }

    void setCache(boolean cache) {
        this.cache = cache;
    }

    DefinitionInForce definition() {
        return definition;
    }

    boolean hasStore() {
        return definition.hasStore();
    }

    int loadBatchSize() {
        StoreDefinition store = definition.settings().store();
        return store == null ? 1 : store.loadBatchSize();
    }

    MapStores stores() {
        return stores;
    }

    MapPartitions placement() {
        return placement;
    }

    /** Made when first needed: any map may come to have pending writes, and few do. */
    WriteBehind writeBehind() {
        WriteBehind known = writeBehind;
        return known != null ? known : newWriteBehind();
    }

    private synchronized WriteBehind newWriteBehind() {
        WriteBehind known = writeBehind;
        if (known == null) {
            known = new WriteBehind(
                    name, stores, node(), member.config(), member.pendingWrites(), new ShardBacklogs(this));
            member.addWriter(known);
            writeBehind = known;
        }
        return known;
    }

    boolean hasWriter() {
        return writeBehind != null;
    }

    GridMember member() {
        return member;
    }

    String name() {
        return name;
    }

    Bytes id() {
        return id;
    }

    /** This member's own settings, for what each member decides for itself. */
    MapConfig config() {
        return config;
    }

    Lane lane() {
        return placement.location().lane();
    }

    Partition[] partitions() {
        return placement.serving();
    }

    MapCounters counters() {
        return counters;
    }

    Batcher<Loads.Loading> batchLoads() {
        return batchLoads;
    }

    Batcher<WriteThrough> deletes() {
        return deletes;
    }

    FirstLoad firstLoad() {
        return firstLoad;
    }

    Interceptors interceptors() {
        return interceptors;
    }

    MapCalls calls() {
        return calls;
    }

    MapEviction eviction() {
        return eviction;
    }

    NearCaching nearCache() {
        return nearCache;
    }

    MapEvents events() {
        return events;
    }

    MapQueries queries() {
        return queries;
    }

    Node node() {
        return member.node();
    }

    Codec codec() {
        return member.node().codec();
    }

    Clock clock() {
        return member.node().clock();
    }

    Errands errands() {
        return member.errands();
    }

    /** The name, fit for a log line. */
    @Override
    public String toString() {
        return Text.printable(name);
    }
}
