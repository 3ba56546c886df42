package io.mapgrid.internal.stats;

import io.mapgrid.LocalMapStats;
import io.mapgrid.Member;
import io.mapgrid.internal.call.Observers;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.KeyNames;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.storage.DiskStatus;
import io.mapgrid.internal.storage.HeapStatus;
import io.mapgrid.spi.Metric;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Counts what the members hold and do, for those who operate them. It creates no map. It leaves out reserved maps, and
 * destroyed ones of which this member holds nothing and has seen no use since.
 */
public final class StatsCollector implements Feature {

    /** A member, and its metrics if it gave them in time. */
    public record Answer(Member member, @Nullable MemberMetrics metrics) {}

    /** How many refused keys of a map a member names. */
    public static final int KEYS_NAMED = 100;

    private static final Logger log = LoggerFactory.getLogger(StatsCollector.class);
    private static final String TOPIC = "census";
    private static final long PAUSE_BETWEEN_NEWS = 250;

    private final MapDirectory maps;
    private final PerMap<MapCounters> counters;
    private final Node node;
    private final Supplier<HeapStatus> heap;
    private final Supplier<Optional<DiskStatus>> disk;
    private final List<Runnable> watchers = new CopyOnWriteArrayList<>();

    /** The maps of the latest count, each with its indexes. */
    private final AtomicReference<Map<String, Set<String>>> outline = new AtomicReference<>(Map.of());

    private volatile boolean outlineChanged;

    // Touched only by ticks.
    private long announcedMaps;
    private long announceAt = Long.MIN_VALUE;

    public StatsCollector(
            Node node,
            MapDirectory maps,
            Supplier<HeapStatus> heap,
            Supplier<Optional<DiskStatus>> disk,
            Observers observers) {
        this.disk = disk;
        this.heap = heap;
        this.node = node;
        this.maps = maps;
        this.counters = maps.attach(map -> map.hooks()
                .add(new MapCounters(
                        map.name(),
                        map.config().statisticsEnabled(),
                        node.clock(),
                        observers,
                        () -> outlineChanged = true)));
        // On a worker, since it visits every shard and may decode keys.
        node.peers()
                .respond(
                        TOPIC,
                        (sender, map) -> CompletableFuture.supplyAsync(
                                () -> local(new In(map).readString()).toBytes(), node.workers()));
    }

    public MapCounters countersOf(ShardedMap map) {
        return counters.of(map);
    }

    public LocalMapStats snapshotOf(ShardedMap map) {
        return new LocalMapSnapshot(map, MapReport.withShards(map, node.term()), counters.of(map));
    }

    /** This member's metrics. One pass over its shards serves all maps, so an empty map costs next to nothing. */
    public MemberMetrics local() {
        long now = node.clock().now();
        Map<ShardedMap, MapReport> reports = new HashMap<>();
        maps.all().stream()
                .filter(StatsCollector::isUsers)
                .forEach(map -> reports.put(map, new MapReport(map, node.term())));
        for (Partition partition : node.partitions()) {
            synchronized (partition) {
                if (partition.content() instanceof PartitionShards shards) {
                    for (Shard shard : shards.all()) {
                        MapReport report = reports.get(shard.map());
                        if (report != null) {
                            shard.addMetrics(report, now);
                        }
                    }
                }
            }
        }
        Map<String, MapMetrics> byName = new TreeMap<>();
        Map<String, Set<String>> found = new HashMap<>();
        reports.forEach((map, report) -> {
            if (!isGone(map, report.metrics)) {
                byName.put(map.name(), report.metrics);
                found.put(map.name(), report.metrics.indexes().keySet());
            }
        });
        if (!found.equals(outline.getAndSet(found))) {
            outlineChanged = true;
        }
        return withMember(byName, List.of());
    }

    /** Asks a member that is in no term yet about all its maps. */
    public CompletableFuture<MemberMetrics> askNewcomer(UUID newcomer) {
        return node.peers()
                .askNewcomer(newcomer, TOPIC, new Out().writeString("").toBytes())
                .thenApply(MemberMetrics::of);
    }

    private MemberMetrics local(String name) {
        if (name.isEmpty()) {
            return local();
        }
        ShardedMap map = find(name);
        if (map == null) {
            return withMember(Map.of(), List.of());
        }
        MapReport report = MapReport.withShards(map, node.term());
        return withMember(
                isGone(map, report.metrics) ? Map.of() : Map.of(name, report.metrics),
                report.refusedKeys.stream()
                        .map(key -> KeyNames.of(node.codec(), key))
                        .toList());
    }

    private MemberMetrics withMember(Map<String, MapMetrics> maps, List<String> refusedKeys) {
        Runtime jvm = Runtime.getRuntime();
        return new MemberMetrics(
                node.safety().status(),
                jvm.totalMemory() - jvm.freeMemory(),
                jvm.maxMemory(),
                maps,
                refusedKeys,
                heap.get(),
                disk.get().orElse(null));
    }

    /** Asks all members at once, about one map or else all, and waits no longer than the timeout. Oldest first. */
    public List<Answer> gather(@Nullable String map, Duration timeout) {
        String name = Objects.requireNonNullElse(map, "");
        Bytes question = new Out().writeString(name).toBytes();
        List<Member> members = node.term().members();
        Map<Member, CompletableFuture<Bytes>> asked = new HashMap<>();
        for (Member other : members) {
            if (!node.isSelf(other.id())) {
                asked.put(other, node.peers().ask(other.id(), TOPIC, question, timeout.toMillis()));
            }
        }
        MemberMetrics own = local(name);
        return members.stream()
                .map(each -> new Answer(each, node.isSelf(each.id()) ? own : await(each, asked.get(each))))
                .toList();
    }

    private static @Nullable MemberMetrics await(Member other, @Nullable CompletableFuture<Bytes> answer) {
        try {
            return MemberMetrics.of(Objects.requireNonNull(answer).join());
        } catch (CompletionException e) {
            log.debug("Member {} gave no metrics", other.address(), e);
            return null;
        }
    }

    /** The entries of a map that this member owns now. */
    public long ownedEntries(String name) {
        LongAdder entries = new LongAdder();
        ShardedMap map = find(name);
        if (map != null) {
            map.forEachShard(shard ->
                    entries.add(shard.owner() == null ? 0 : shard.entries().size()));
        }
        return entries.sum();
    }

    /** The entries of a map that this member has evicted so far. */
    public long evictions(String name) {
        ShardedMap map = find(name);
        return map == null ? 0 : counters.of(map).evictions.sum();
    }

    /**
     * Runs the watcher now, and again on a worker soon after a map has appeared or been destroyed, or {@link #local} has
     * come across other maps or indexes than before. Runs may overlap.
     */
    public void watch(Runnable watcher) {
        watchers.add(watcher);
        watcher.run();
    }

    @Override
    public void tick(long now) {
        long count = maps.version();
        if (now >= announceAt && !watchers.isEmpty() && (count != announcedMaps || outlineChanged)) {
            announcedMaps = count;
            outlineChanged = false;
            announceAt = now + PAUSE_BETWEEN_NEWS;
            node.workers().execute(() -> watchers.forEach(Runnable::run));
        }
    }

    /** Pending writes outlive their map, and an operator must see them until the store has them. */
    private boolean isGone(ShardedMap map, MapMetrics metrics) {
        return counters.of(map).isUnusedSinceDestruction()
                && Stream.of(Metric.OWNED_ENTRIES, Metric.BACKUP_ENTRIES, Metric.LOCKS, Metric.PENDING_WRITES)
                        .noneMatch(metrics::has);
    }

    private @Nullable ShardedMap find(String name) {
        ShardedMap map = maps.find(name);
        return map != null && isUsers(map) ? map : null;
    }

    private static boolean isUsers(ShardedMap map) {
        return !map.name().startsWith(ReservedMaps.PREFIX);
    }
}
