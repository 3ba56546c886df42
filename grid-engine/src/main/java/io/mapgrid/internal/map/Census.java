package io.mapgrid.internal.map;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.definition.Disagreement;
import io.mapgrid.internal.definition.MapDefinition;
import io.mapgrid.internal.names.ReservedMaps;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.spi.Metric;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Counts what the members hold and do, for those who operate them. It creates no map. It leaves out reserved maps, and
 * destroyed ones of which this member holds nothing and has seen no use since.
 */
public final class Census implements Feature {

    /** A member, and its figures if it gave them in time. */
    public record Answer(Member member, @Nullable MemberFigures figures) {}

    /** How many refused keys of a map a member names. */
    public static final int KEYS_NAMED = 100;

    private static final Logger log = LoggerFactory.getLogger(Census.class);
    static final String TOPIC = "census";
    private static final long PAUSE_BETWEEN_NEWS = 250;

    private final GridMember member;
    private final Node node;
    private final List<Runnable> watchers = new CopyOnWriteArrayList<>();

    /** The uses that each destroyed map had seen by then. */
    private final Map<MapContext, Long> usesAtDestruction = new ConcurrentHashMap<>();

    /** The maps of the latest count, each with its indexes. */
    private final AtomicReference<Map<String, Set<String>>> outline = new AtomicReference<>(Map.of());

    private volatile boolean outlineChanged;

    // Touched only by ticks.
    private int announcedMaps;
    private long announceAt = Long.MIN_VALUE;

    Census(GridMember member) {
        this.member = member;
        this.node = member.node();
        // On a worker, since it visits every shard and may decode keys.
        node.peers()
                .respond(
                        TOPIC,
                        (sender, map) -> CompletableFuture.supplyAsync(
                                () -> local(new In(map).readString()).toBytes(), node.workers()));
    }

    /** This member's figures. One pass over its shards serves all maps, so an empty map costs next to nothing. */
    public MemberFigures local() {
        long now = node.clock().now();
        Map<MapContext, MapFigures> byContext = new HashMap<>();
        Map<String, MapFigures> byName = new TreeMap<>();
        for (MapContext map : member.contexts()) {
            if (isUsers(map)) {
                MapFigures figures = new MapFigures();
                figures.addCounters(map);
                byContext.put(map, figures);
                byName.put(map.name(), figures);
            }
        }
        for (Partition partition : node.partitions()) {
            synchronized (partition) {
                if (partition.content() instanceof Shards shards) {
                    for (Shard shard : shards.all()) {
                        MapFigures figures = byContext.get(shard.map);
                        if (figures != null) {
                            figures.addShard(shard, now);
                        }
                    }
                }
            }
        }
        Map<String, Set<String>> found = new HashMap<>();
        byContext.forEach((map, figures) -> {
            if (isGone(map, figures)) {
                byName.remove(map.name());
            } else {
                found.put(map.name(), figures.indexes().keySet());
            }
        });
        if (!found.equals(outline.getAndSet(found))) {
            outlineChanged = true;
        }
        return withMember(byName, List.of());
    }

    private MemberFigures local(String name) {
        if (name.isEmpty()) {
            return local();
        }
        MapContext map = find(name);
        if (map == null) {
            return withMember(Map.of(), List.of());
        }
        long now = node.clock().now();
        MapFigures figures = new MapFigures();
        List<Bytes> refused = new ArrayList<>();
        figures.addCounters(map);
        map.forEachShard(shard -> {
            figures.addShard(shard, now);
            if (shard.owner != null && shard.pending != null && refused.size() < KEYS_NAMED) {
                refused.addAll(shard.pending.refusedKeys());
            }
        });
        return withMember(
                isGone(map, figures) ? Map.of() : Map.of(name, figures),
                refused.stream().limit(KEYS_NAMED).map(map.stores()::describe).toList());
    }

    private MemberFigures withMember(Map<String, MapFigures> maps, List<String> refusedKeys) {
        Runtime jvm = Runtime.getRuntime();
        return new MemberFigures(
                node.safety().status(), jvm.totalMemory() - jvm.freeMemory(), jvm.maxMemory(), maps, refusedKeys);
    }

    /** Asks all members at once, about one map or else all, and waits no longer than the timeout. Oldest first. */
    public List<Answer> gather(@Nullable String map, Duration timeout) {
        String name = Objects.requireNonNullElse(map, "");
        Bytes question = new Out().writeString(name).toBytes();
        List<Member> members = member.members();
        Map<Member, CompletableFuture<Bytes>> asked = new HashMap<>();
        for (Member other : members) {
            if (!node.isSelf(other.id())) {
                asked.put(other, node.peers().ask(other.id(), TOPIC, question, timeout.toMillis()));
            }
        }
        MemberFigures own = local(name);
        return members.stream()
                .map(each -> new Answer(each, node.isSelf(each.id()) ? own : await(each, asked.get(each))))
                .toList();
    }

    private static @Nullable MemberFigures await(Member other, @Nullable CompletableFuture<Bytes> answer) {
        try {
            return MemberFigures.of(Objects.requireNonNull(answer).join());
        } catch (CompletionException e) {
            log.debug("Member {} gave no figures", other.address(), e);
            return null;
        }
    }

    /** The entries of a map that this member owns now. */
    public long ownedEntries(String name) {
        LongAdder entries = new LongAdder();
        MapContext map = find(name);
        if (map != null) {
            map.forEachShard(shard -> entries.add(shard.owner == null ? 0 : shard.entries.size()));
        }
        return entries.sum();
    }

    /** The entries of a map that this member has evicted so far. */
    public long evictions(String name) {
        MapContext map = find(name);
        return map == null ? 0 : map.counters().evictions.sum();
    }

    /** The maps that the members declare differently just now. */
    public List<Disagreement> disagreements() {
        return member.definitions().disagreements();
    }

    /** The settings that are in force for a map, whatever this member's own say. */
    public MapDefinition definitionOf(String name) {
        MapContext map = find(name);
        return (map != null
                        ? map.definition()
                        : member.definitions().agreement().definitionOf(name))
                .settings();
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
        int maps = member.contexts().size();
        if (now >= announceAt && !watchers.isEmpty() && (maps != announcedMaps || outlineChanged)) {
            announcedMaps = maps;
            outlineChanged = false;
            announceAt = now + PAUSE_BETWEEN_NEWS;
            node.workers().execute(() -> watchers.forEach(Runnable::run));
        }
    }

    @Override
    public void destroyed(MapContext map) {
        usesAtDestruction.put(map, uses(map));
        outlineChanged = true;
    }

    /** Pending writes outlive their map, and an operator must see them until the store has them. */
    private boolean isGone(MapContext map, MapFigures figures) {
        Long uses = usesAtDestruction.get(map);
        return uses != null
                && uses == uses(map)
                && Stream.of(Metric.OWNED_ENTRIES, Metric.BACKUP_ENTRIES, Metric.LOCKS, Metric.PENDING_WRITES)
                        .noneMatch(figures::has);
    }

    private static long uses(MapContext map) {
        MapCounters counters = map.counters();
        return counters.hits.sum()
                + counters.misses.sum()
                + Stream.of(counters.gets, counters.puts, counters.sets, counters.removes, counters.others)
                        .mapToLong(calls -> calls.count.sum())
                        .sum();
    }

    private @Nullable MapContext find(String name) {
        MapContext map = member.knownContext(name);
        return map != null && isUsers(map) ? map : null;
    }

    private static boolean isUsers(MapContext map) {
        return !map.name().startsWith(ReservedMaps.PREFIX);
    }
}
