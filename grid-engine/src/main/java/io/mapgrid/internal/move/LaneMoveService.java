package io.mapgrid.internal.move;

import io.mapgrid.Member;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.definition.MapDefinitions;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The member's part in moving maps to other lanes: it gives its shards their turns, and spreads the news of each. */
public final class LaneMoveService implements Feature {

    private record Delayed(long dueAt, Runnable task) {}

    private static final Logger log = LoggerFactory.getLogger(LaneMoveService.class);
    private static final String TOPIC = "arrived";
    private static final long REPEAT = 250;

    /** So many of a member's shards are paused at once. */
    private static final int AT_A_TIME = 4;

    private final Node node;
    private final MapDirectory maps;
    private final MapDefinitions definitions;
    private final ShardMerger merger;
    private final Lifecycle lifecycle;
    private final LimitsConfig limits;
    private final AtomicLong attempts = new AtomicLong();
    private final Set<Partition> toReview = ConcurrentHashMap.newKeySet();
    private final Queue<Delayed> delayed = new ConcurrentLinkedQueue<>();
    private final Queue<Runnable> turns = new ConcurrentLinkedQueue<>();
    private final Semaphore runners = new Semaphore(AT_A_TIME);
    private final Set<Runnable> merges = ConcurrentHashMap.newKeySet();
    private final Runnable review = this::reviewAll;
    private volatile List<ShardedMap> moving = List.of();
    private long repeatAt;

    /** Guarded by this. */
    private long term;

    public LaneMoveService(
            Node node,
            MapDirectory maps,
            MapDefinitions definitions,
            MapWire wire,
            ShardMerger merger,
            Lifecycle lifecycle,
            LimitsConfig limits) {
        this.node = node;
        this.maps = maps;
        this.definitions = definitions;
        this.merger = merger;
        this.lifecycle = lifecycle;
        this.limits = limits;
        MoveCommand.addReaders(wire);
        node.peers().listen(TOPIC, (sender, body) -> {
            In in = new In(body);
            switchOver(
                    maps.get(in.readBytes()),
                    in.readLong(),
                    in.readLong(),
                    BitSet.valueOf(in.readBytes().toArray()));
        });
    }

    @Override
    public void termAgreed(Term term) {
        for (Runnable merged : List.copyOf(merges)) {
            if (merges.remove(merged)) {
                merged.run();
            }
        }
        setMoving(definitions.agreement().moving().stream().map(maps::get).toList(), term);
    }

    private synchronized void setMoving(List<ShardedMap> maps, Term term) {
        this.term = term.number();
        if (term.merged()) {
            maps.forEach(map -> map.placement().forgetArrivals());
        }
        if (node.isSelf(term.members().get(0).id())) {
            maps.stream()
                    .filter(map -> !moving.contains(map))
                    .forEach(map -> log.info("Map '{}' changes to {}", map, map.lane()));
        }
        moving = maps;
        repeatAt = 0;
        node.safety().setMapsMove(!maps.isEmpty());
    }

    /** Under its monitor: looks for shards that must leave a partition that this member owns, once the monitor is free. */
    public void review(Partition partition) {
        toReview.add(partition);
        node.afterwards(review);
    }

    private void reviewAll() {
        for (Partition partition : List.copyOf(toReview)) {
            List<ShardDeparture> started = List.of();
            synchronized (partition) {
                if (toReview.remove(partition) && partition.content() instanceof PartitionShards shards) {
                    started = startDepartures(partition, shards);
                }
            }
            started.forEach(ShardDeparture::prepare);
        }
    }

    /** Activates the shards that have arrived, and returns a departure for each that must leave and has none. */
    private List<ShardDeparture> startDepartures(Partition partition, PartitionShards shards) {
        Ownership ownership = shards.ownership();
        if (ownership == null) {
            return List.of();
        }
        moving.stream().filter(map -> map.placement().moveOutOf(partition) != 0).forEach(map -> shards.shard(map.id()));
        // Release 0.1 could not apply the change that drops a shard.
        boolean mayDrop = node.term().oldRelease().isEmpty();
        List<ShardDeparture> started = new ArrayList<>();
        for (Shard shard : List.copyOf(shards.all())) {
            shards.activate(shard);
            long move = shard.map().placement().moveOutOf(partition);
            boolean awaited = shard.arrival() != null
                    && shard.isAwaitedIn(shard.arrival().attempt().move());
            boolean stray =
                    mayDrop && !shard.isWhereItsMapIs() && !awaited && (shard.holdsAnything() || shard.owner() != null);
            if ((move != 0 || stray) && departureOf(shard) == null) {
                started.add(shard.attach(
                        new ShardDeparture(this, shards, shard, ownership, move, node, merger, lifecycle, limits)));
            }
        }
        return started;
    }

    private static @Nullable ShardDeparture departureOf(Shard shard) {
        ShardDeparture departure = shard.state(ShardDeparture.class);
        return departure != null && departure.isCurrent() ? departure : null;
    }

    long nextAttempt() {
        return attempts.incrementAndGet();
    }

    /** The shards that have yet to change lanes, in words, for whoever has waited for that in vain. */
    public List<String> describe() {
        List<String> unfinished = new ArrayList<>();
        for (ShardedMap map : moving) {
            unfinished.add("map '" + map + "' has " + map.placement().arrived().cardinality()
                    + " partition(s) in its new lane");
            map.forEachShard(shard -> {
                if (departureOf(shard) != null) {
                    unfinished.add("its partition " + shard.partition().index() + " " + departureOf(shard));
                }
            });
        }
        return unfinished;
    }

    void later(long millis, Runnable task) {
        delayed.add(new Delayed(node.clock().now() + millis, task));
    }

    /** Runs the task on a worker, once few enough others are running. */
    void inTurn(Runnable task) {
        turns.add(task);
        startRunner();
    }

    private void startRunner() {
        if (!turns.isEmpty() && runners.tryAcquire()) {
            try {
                node.workers().execute(this::takeTurns);
            } catch (RuntimeException | Error notStarted) {
                runners.release();
                throw notStarted;
            }
        }
    }

    private void takeTurns() {
        try {
            for (Runnable task = turns.poll(); task != null; task = turns.poll()) {
                task.run();
                node.flush();
            }
        } finally {
            runners.release();
        }
    }

    /** The cluster is not safe until the task that is returned has run, or the next term has begun the merge afresh. */
    Runnable merging() {
        Runnable merged = node.safety().merging();
        merges.add(merged);
        return () -> {
            if (merges.remove(merged)) {
                merged.run();
            }
        };
    }

    /** Tells every member that the new lane serves this index from now on. */
    void arrived(ShardedMap map, long term, long move, int index) {
        BitSet indexes = new BitSet();
        indexes.set(index);
        tellOthers(map, term, move, indexes);
        switchOver(map, term, move, indexes);
    }

    /** News counts only in its own term, and is told again in the next. */
    private synchronized void switchOver(ShardedMap map, long term, long move, BitSet indexes) {
        if (term != this.term) {
            return;
        }
        Partition[] before = map.partitions();
        map.placement().markArrived(move, indexes).stream().forEach(index -> {
            review(before[index]);
            review(map.partitions()[index]);
            node.resendCalls();
        });
    }

    private void tellOthers(ShardedMap map, long term, long move, BitSet indexes) {
        Bytes notice = new Out()
                .writeBytes(map.id())
                .writeLong(term)
                .writeLong(move)
                .writeBytes(Bytes.of(indexes.toByteArray()))
                .toBytes();
        for (Member other : node.term().members()) {
            if (move != 0 && !indexes.isEmpty() && !node.isSelf(other.id())) {
                node.peers().tell(other.id(), TOPIC, notice);
            }
        }
    }

    @Override
    public void tick(long now) {
        for (int left = delayed.size(); left > 0; left--) {
            Delayed next = delayed.remove();
            if (now >= next.dueAt()) {
                next.task().run();
            } else {
                delayed.add(next);
            }
        }
        startRunner();
        if (moving.isEmpty() || now < repeatAt) {
            return;
        }
        repeatAt = now + REPEAT;
        moving.forEach(map -> tellOthers(
                map,
                node.term().number(),
                map.placement().location().move(),
                map.placement().arrived()));
        // A term closes the moves, and starts any that had to wait for them.
        if (node.isSelf(node.term().members().get(0).id())
                && node.term().agreement() != null
                && moving.stream().allMatch(map -> map.placement().finishedMove() != 0)) {
            node.renewTerm();
        }
    }
}
