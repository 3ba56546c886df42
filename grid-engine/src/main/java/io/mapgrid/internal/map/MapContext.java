package io.mapgrid.internal.map;

import io.mapgrid.EntryView;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridException;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.config.ProtectOn;
import io.mapgrid.config.SplitBrainConfig;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.persistence.Store;
import io.mapgrid.internal.persistence.WriteBehind;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.storage.EntryTable;
import java.nio.charset.StandardCharsets;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** All that a member has of one map, but its shards: settings, store and features. Thread-safe. */
final class MapContext {

    private final GridMember member;
    private final String name;
    private final Bytes id;
    private final MapConfig config;
    private final Lane lane;
    private final Partition[] partitions;
    private final int readQuorum;
    private final int writeQuorum;
    private final Lifetime lifetime;
    private final MapCounters counters;
    private final @Nullable Store store;
    private final @Nullable WriteBehind writeBehind;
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
    private volatile boolean cache;

    /** Has no effect outside itself: it may run under a partition's monitor, and of two that race one is thrown away. */
    MapContext(GridMember member, String name) {
        this.member = member;
        this.name = name;
        this.id = idOf(name);
        this.config = member.config().map(name);
        this.lane = Lane.of(config);
        this.partitions = member.node().partitions(lane);
        SplitBrainConfig splitBrain = config.splitBrain();
        this.readQuorum = splitBrain.protectOn() == ProtectOn.WRITE ? 0 : splitBrain.minimumClusterSize();
        this.writeQuorum = splitBrain.protectOn() == ProtectOn.READ ? 0 : splitBrain.minimumClusterSize();
        this.lifetime =
                new Lifetime(config.timeToLive().toMillis(), config.maxIdle().toMillis());
        this.counters =
                new MapCounters(config.statisticsEnabled(), member.node().clock());
        MapStoreConfig storeConfig = config.mapStore();
        this.store = storeConfig == null
                ? null
                : new Store(name, storeConfig, member.node().codec(), member);
        this.writeBehind = store == null || !store.writesBehind()
                ? null
                : new WriteBehind(
                        name, store, member.node(), member.config(), member.pendingWrites(), new ShardBacklogs(this));
        int batchSize = storeConfig == null ? 1 : storeConfig.loadBatchSize();
        this.batchLoads = new Batcher<>(member.node(), batchSize, batch -> Loads.fetchAll(this, batch));
        this.deletes = new Batcher<>(member.node(), batchSize, batch -> WriteThrough.deleteAll(this, batch));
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
        for (Partition partition : partitions) {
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
        if (command instanceof MapCommand.Lock lock) {
            return lock.reads() ? writeQuorum : config.splitBrain().lockMinimumClusterSize();
        }
        if (command instanceof MapCommand.Unlock || command instanceof MapCommand.Flush) {
            return 0;
        }
        if (command instanceof MapCommand.Get get && get.want() == MapCommand.Get.Want.LOCK) {
            return config.splitBrain().lockMinimumClusterSize();
        }
        return command.writes() ? writeQuorum : readQuorum;
    }

    int readQuorum() {
        return readQuorum;
    }

    /** The entry that results from giving a key this value now. */
    Image imageOf(Bytes value, @Nullable Entry old, Lifetime wanted) {
        long timeToLive = resolve(
                wanted.timeToLive(), lifetime.timeToLive(), old == null ? lifetime.timeToLive() : old.timeToLive());
        long maxIdle = resolve(wanted.maxIdle(), lifetime.maxIdle(), old == null ? lifetime.maxIdle() : old.maxIdle());
        long age = old == null ? 0 : clock().now() - old.createdAt();
        return new Image(value, 0, age, 0, 0, timeToLive, maxIdle, old == null ? 0 : old.hits());
    }

    private static long resolve(long wanted, long configured, long kept) {
        return wanted == Lifetime.KEEP ? kept : wanted < 0 ? configured : wanted;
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
        if (store != null && (key == null || type == EntryEventType.EVICTED || type == EntryEventType.EXPIRED)) {
            queries.coverage().dropped();
        }
        if (!observers.isEmpty()) {
            ObservedChange change =
                    new ObservedChange(owner.shard.partition.index(), sequence, type, key, old, value, offered, caller);
            owner.ownership().announce(sequence, () -> observers.forEach(observer -> observer.observe(change)));
        }
    }

    /** The registry's name for one of this map's definitions; see {@link GridMember#watch}. */
    String definition(String kind, String item) {
        return kind + '/' + name + '\0' + item;
    }

    Result failure(Throwable thrown) {
        return Result.failure(codec().encodeFailure(thrown));
    }

    GridException disagreement(Lane theirs) {
        return new GridConfigurationException(
                "grid.maps." + this,
                "members disagree: one has " + lane + ", another " + theirs
                        + ". These settings must be the same on every member");
    }

    EntryTable newTable() {
        return member.tables().create(config);
    }

    boolean isCache() {
        return cache;
    }

    void setCache(boolean cache) {
        this.cache = cache;
    }

    @Nullable
    Store store() {
        return store;
    }

    @Nullable
    WriteBehind writeBehind() {
        return writeBehind;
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

    MapConfig config() {
        return config;
    }

    Lane lane() {
        return lane;
    }

    Partition[] partitions() {
        return partitions;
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
