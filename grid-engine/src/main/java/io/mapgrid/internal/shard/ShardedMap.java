package io.mapgrid.internal.shard;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridException;
import io.mapgrid.config.MapConfig;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.query.Extractors;
import io.mapgrid.internal.storage.Entry;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One map as this member knows it: its definition, where its shards are, and the hooks that they call. Thread-safe. */
public final class ShardedMap {

    /** {@link MapDirectory} says what these mean, and alone changes them. */
    enum Usage {
        IN_USE,
        DESTROYED,
        RELEASED
    }

    private final String name;
    private final Bytes id;
    private final MapConfig config;
    private final Extractors extractors;
    private final MapDefinition declared;
    private final MapPartitions placement;
    private final Clock clock;
    private final Executor workers;
    private final MapHooks hooks = new MapHooks();
    private final List<Object> parts = new ArrayList<>();
    private final CopyOnWriteArrayList<ChangeObserver> observers = new CopyOnWriteArrayList<>();
    private volatile DefinitionInForce definition;

    /** The latest that the parts have been told of, which differs only after an error. */
    private DefinitionInForce announced;

    private volatile boolean cache;
    private volatile boolean openedAsCache;
    private volatile Usage usage = Usage.IN_USE;

    /** Those of every copy on this member, complete or not. */
    final AtomicInteger shardCount = new AtomicInteger();

    /** Counts the look-ups while it is not in use. Written under the directory's monitor. */
    volatile long lookUps;

    ShardedMap(
            String name,
            MapConfig config,
            MapDefinition declared,
            DefinitionInForce definition,
            MapPartitions placement,
            Clock clock,
            Executor workers) {
        this.workers = workers;
        this.name = name;
        this.id = idOf(name);
        this.config = config;
        this.extractors = new Extractors(config.attributes());
        this.declared = declared;
        this.definition = definition;
        this.announced = definition;
        this.placement = placement;
        this.clock = clock;
    }

    static Bytes idOf(String name) {
        return Bytes.of(name.getBytes(StandardCharsets.UTF_8));
    }

    public Partition partitionOf(Bytes key) {
        return partitionAmong(partitions(), key);
    }

    /** @param partitions those of one lane, by index */
    public static Partition partitionAmong(Partition[] partitions, Bytes key) {
        return partitions[Math.floorMod(key.partitionHash(), partitions.length)];
    }

    /** Under the partition's monitor: the map's shard in this member's complete copy, if it has one. */
    @Nullable
    public Shard shardIn(Partition partition) {
        return partition.content() instanceof PartitionShards shards ? shards.find(id) : null;
    }

    /** Under the partition's monitor: the map's shard, if this member owns it and may change it now. */
    @Nullable
    public ShardOwner ownerIn(Partition partition) {
        Shard shard = partition.ownership() == null ? null : shardIn(partition);
        return shard == null ? null : shard.owner();
    }

    /** Visits this member's shards, owned or not, each under its partition's monitor. */
    public void forEachShard(Consumer<Shard> visitor) {
        for (Partition partition : placement.all()) {
            synchronized (partition) {
                Shard shard = shardIn(partition);
                if (shard != null) {
                    visitor.accept(shard);
                }
            }
        }
    }

    /**
     * From any thread: a hit that needs no call. That is on the owner, of a committed value, or if allowed on a backup.
     *
     * @param startedAt what {@link System#nanoTime()} gave when the read began, or 0 if it was not asked
     */
    public @Nullable Bytes readLocally(Bytes key, UUID self, boolean fromBackup, long startedAt) {
        Partition partition = partitionOf(key);
        boolean owned = self.equals(partition.route().owner());
        if (!(owned || fromBackup) || readQuorum() > 1) {
            return null;
        }
        long now = startedAt == 0 ? clock.now() : clock.now(startedAt);
        synchronized (partition) {
            Shard shard = partition.isInDoubt() ? null : shardIn(partition);
            if (shard == null
                    || shard.isDue(now)
                    || (owned ? partition.ownership() == null || !shard.isPlainToRead() : shard.owner() != null)) {
                return null;
            }
            long age = refreshAfter();
            Bytes value = shard.entries().readValue(key, now, age == 0 ? Long.MIN_VALUE : now - age);
            if (value != null) {
                hooks.readListener().read(true, now);
            }
            return value;
        }
    }

    /** The age in milliseconds from which a read has an entry refreshed, or 0 if nothing refreshes this map. */
    public long refreshAfter() {
        long age = definition.settings().refreshAfter();
        return age != 0 && (hasStore() || cache || openedAsCache) ? age : 0;
    }

    /** A read of such an entry must reach its owner as a command, and is never answered by a backup or a near cache. */
    public boolean isDueForRefresh(Entry entry, long now) {
        long age = refreshAfter();
        return age != 0 && now - entry.updatedAt() >= age;
    }

    /** How many members the command needs in reach. */
    int quorumFor(MapCommand command) {
        return command.quorum(definition.settings().protection());
    }

    public int readQuorum() {
        return definition.settings().protection().readQuorum();
    }

    /** With no monitor held: a newly encoded value as the map is to hold it, which is compressed if its definition says so. */
    public Bytes compress(Bytes value) {
        return value.length() < definition.settings().compressionMinSize()
                ? value
                : hooks.compressor().compress(value);
    }

    /** The entry that results from giving a key this value now. */
    public WireEntry imageOf(Bytes value, @Nullable Entry old, Lifetime wanted) {
        MapDefinition settings = definition.settings();
        long timeToLive = ownLifetime(
                wanted.timeToLive(), old != null && old.ownTimeToLive() ? old.timeToLive() : Lifetime.DEFAULT);
        long maxIdle =
                ownLifetime(wanted.maxIdle(), old != null && old.ownMaxIdle() ? old.maxIdle() : Lifetime.DEFAULT);
        return new WireEntry(
                value,
                0,
                old == null ? 0 : clock().now() - old.createdAt(),
                wanted.continues() && old != null && old.timeToLive() > 0 ? clock().now() - old.updatedAt() : 0,
                0,
                timeToLive >= 0 ? timeToLive : settings.timeToLive(),
                maxIdle >= 0 ? maxIdle : settings.maxIdle(),
                old == null ? 0 : old.hits(),
                WireEntry.Origin.of(timeToLive >= 0),
                WireEntry.Origin.of(maxIdle >= 0),
                old == null || old.storedAt() <= 0 ? WireEntry.NEVER_STORED : WireEntry.storedAgo(old, clock.now()));
    }

    /** Negative if the key is to have none of its own. */
    private static long ownLifetime(long wanted, long kept) {
        return Lifetime.keeps(wanted) ? kept : wanted;
    }

    public void addObserver(ChangeObserver observer) {
        observers.addIfAbsent(observer);
    }

    public void removeObserver(ChangeObserver observer) {
        observers.remove(observer);
    }

    public boolean isObserved() {
        return !observers.isEmpty();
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
        for (MapHooks.OwnerListener listener : hooks.ownerListeners) {
            listener.changed(owner, key, type);
        }
        if (!observers.isEmpty()) {
            Shard shard = owner.shard();
            ObservedChange change = new ObservedChange(
                    shard.partition().index(), shard.positionOf(sequence), type, key, old, value, offered, caller);
            owner.ownership().announce(sequence, () -> observers.forEach(observer -> observer.observe(change)));
        }
    }

    void redefine(DefinitionInForce next) {
        DefinitionInForce former = announced;
        if (!next.equals(former) || !next.equals(definition)) {
            definition = next;
            placement.relocate(next.location());
            hooks.parts.forEach(part -> part.redefined(former));
            announced = next;
        }
    }

    /** With no monitor held: what the features count, apart from what they keep in shards. */
    public void addMetrics(MetricSink sink) {
        hooks.parts.forEach(part -> part.addMetrics(sink));
    }

    /** See {@link MapPart#heapIsShort}. */
    public void heapIsShort() {
        hooks.parts.forEach(MapPart::heapIsShort);
    }

    /** The registry's name for an item of this map's; see {@link MapDirectory#watch}. */
    public String registryName(String kind, String item) {
        return registryName(kind, name, item);
    }

    public static String registryName(String kind, String map, String item) {
        return kind + '/' + map + '\0' + item;
    }

    GridException disagreement(Lane theirs) {
        return new GridConfigurationException(
                "grid.maps." + this,
                "members disagree: one has " + lane() + ", another " + theirs
                        + ". These settings must be the same on every member while one runs MapGrid 0.1");
    }

    void addPart(Object part) {
        parts.add(part);
    }

    Object part(int slot) {
        return parts.get(slot);
    }

    /** For tests: a feature's part. */
    public <T> T part(Class<T> type) {
        return parts.stream()
                .filter(type::isInstance)
                .map(type::cast)
                .findFirst()
                .orElseThrow();
    }

    public MapHooks hooks() {
        return hooks;
    }

    public String name() {
        return name;
    }

    /** The name in UTF-8. */
    public Bytes id() {
        return id;
    }

    /** This member's own settings, for what each member decides for itself. */
    public MapConfig config() {
        return config;
    }

    /** This member's own too. */
    public Extractors extractors() {
        return extractors;
    }

    /** What those settings propose to the cluster. */
    public MapDefinition declared() {
        return declared;
    }

    public DefinitionInForce definition() {
        return definition;
    }

    public boolean hasStore() {
        return definition.hasStore();
    }

    public boolean isCache() {
        return cache;
    }

    void setCache(boolean cache) {
        this.cache = cache;
    }

    /** Whether this member has used it as a cache, which outlasts its destruction. */
    boolean wasOpenedAsCache() {
        return openedAsCache;
    }

    void noteOpenedAsCache() {
        openedAsCache = true;
    }

    /** False from its destruction until this member sees it used again. */
    public boolean isInUse() {
        return usage == Usage.IN_USE;
    }

    Usage usage() {
        return usage;
    }

    void setUsage(Usage usage) {
        this.usage = usage;
    }

    public MapPartitions placement() {
        return placement;
    }

    public Lane lane() {
        return placement.location().lane();
    }

    /** Whether some of it is kept on disk by members that have yet to start, so that calls may be refused. */
    public boolean isWaiting() {
        return placement.location().touchesDisk() && placement.all().stream().anyMatch(Partition::isWaiting);
    }

    /** Those that serve it, by index. Do not change the array. */
    public Partition[] partitions() {
        return placement.serving();
    }

    public Clock clock() {
        return clock;
    }

    /** The threads of this map's processors, interceptors and merge policies. */
    public Executor workers() {
        return workers;
    }

    /** The name, fit for a log line. */
    @Override
    public String toString() {
        return Text.printable(name);
    }
}
