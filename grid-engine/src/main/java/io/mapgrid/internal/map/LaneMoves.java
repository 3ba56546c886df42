package io.mapgrid.internal.map;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Term;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The member's part in moving maps to other lanes: it gives its shards their turns, and spreads the news of each. */
final class LaneMoves implements Feature {

    private record Delayed(long dueAt, Runnable task) {}

    private static final Logger log = LoggerFactory.getLogger(LaneMoves.class);
    private static final String TOPIC = "arrived";
    private static final long REPEAT = 250;

    /** So many of a member's shards are paused at once. */
    private static final int AT_A_TIME = 4;

    private final Node node;
    private final AtomicLong attempts = new AtomicLong();
    private final Set<Partition> toReview = ConcurrentHashMap.newKeySet();
    private final Queue<Delayed> delayed = new ConcurrentLinkedQueue<>();
    private final Queue<Runnable> turns = new ConcurrentLinkedQueue<>();
    private final Semaphore runners = new Semaphore(AT_A_TIME);
    private final Runnable review = this::reviewAll;
    private volatile List<MapContext> moving = List.of();
    private long repeatAt;

    /** Guarded by this. */
    private long term;

    LaneMoves(GridMember member) {

        this.node = member.node();
        node.peers().listen(TOPIC, (sender, body) -> {
            In in = new In(body);
            switchOver(
                    member.context(in.readBytes()),
                    in.readLong(),
                    in.readLong(),
                    BitSet.valueOf(in.readBytes().toArray()));
        });
    }

    /** On the control thread, before the partitions run in a new term. */
    synchronized void setMoving(List<MapContext> maps, Term term) {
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
    void review(Partition partition) {
        toReview.add(partition);
        node.afterwards(review);
    }

    private void reviewAll() {
        for (Partition partition : List.copyOf(toReview)) {
            List<ShardDeparture> started = List.of();
            synchronized (partition) {
                if (toReview.remove(partition) && partition.content() instanceof Shards shards) {
                    started = shards.startDepartures(this, moving);
                }
            }
            started.forEach(ShardDeparture::prepare);
        }
    }

    long nextAttempt() {
        return attempts.incrementAndGet();
    }

    List<String> describe() {
        List<String> unfinished = new ArrayList<>();
        for (MapContext map : moving) {
            unfinished.add("map '" + map + "' has " + map.placement().arrived().cardinality()
                    + " partition(s) in its new lane");
            map.forEachShard(shard -> {
                if (shard.departure != null && shard.departure.isCurrent()) {
                    unfinished.add("its partition " + shard.partition.index() + " " + shard.departure);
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
            node.workers().execute(() -> {
                try {
                    for (Runnable task = turns.poll(); task != null; task = turns.poll()) {
                        task.run();
                        node.flush();
                    }
                } finally {
                    runners.release();
                }
            });
        }
    }

    /** Tells every member that the new lane serves this index from now on. */
    void arrived(MapContext map, long term, long move, int index) {
        BitSet indexes = new BitSet();
        indexes.set(index);
        tellOthers(map, term, move, indexes);
        switchOver(map, term, move, indexes);
    }

    /** News counts only in its own term, and is told again in the next. */
    private synchronized void switchOver(MapContext map, long term, long move, BitSet indexes) {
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

    private void tellOthers(MapContext map, long term, long move, BitSet indexes) {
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
