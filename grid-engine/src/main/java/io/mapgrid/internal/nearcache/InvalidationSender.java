package io.mapgrid.internal.nearcache;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.storage.Entry;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The owner's side of near caches. A member subscribes by reading, so only it needs the {@code near-cache} settings,
 * and a map that nobody copies pays one look-up for each change.
 */
public final class InvalidationSender {

    static final String CHANGED = "near-changed";
    static final String ASK = "near-ask";
    static final String CONFIRM = "near-confirm";

    private static final long FORGET_READERS_AFTER = 30_000;
    /** A reader this far behind is told nothing more: it will see the gap. */
    private static final long LONGEST_BACKLOG = 8 << 20;

    private static final int COUNT_BITS_PER_FEED = 36;

    private final Node node;
    private final int partitionCount;
    private final Map<String, ChangeFeed> feeds = new ConcurrentHashMap<>();
    private final AtomicLong feedsMade = new AtomicLong();
    private long forgetAt;

    public InvalidationSender(Node node, int partitionCount) {
        this.node = node;
        this.partitionCount = partitionCount;
        node.peers().listen(ASK, this::answer);
    }

    /**
     * Under the partition's monitor: the answer to a near cache's read of an entry.
     *
     * @param subscriber the reader, or null if it wants no invalidations
     */
    public Bytes answerFetch(String map, Partition partition, Entry entry, @Nullable UUID subscriber, long now) {
        long changes = subscriber == null ? 0 : subscribe(map, subscriber).changes(partition.index());
        long timeLeft =
                entry.timeToLive() == 0 ? 0 : Math.max(1, entry.timeToLive() - Math.max(0, now - entry.updatedAt()));
        return new Fetched(
                        entry.value(),
                        new Position(partition.route().epoch(), changes),
                        timeLeft,
                        entry.maxIdle(),
                        Math.max(0, now - entry.updatedAt()))
                .encode();
    }

    /** Under the partition's monitor, on its owner: a key has changed or, with null, any of them may have. */
    public void changed(String map, Partition partition, @Nullable Bytes key) {
        ChangeFeed feed = feeds.get(map);
        if (feed == null) {
            return;
        }
        int index = partition.index();
        int step = key == null ? 2 : 1;
        Position position = new Position(partition.route().epoch(), feed.changes(index) + step);
        Bytes notice = position.writeTo(
                        new Out().writeString(map).writeInt(index).writeBytes(key))
                .toBytes();
        for (UUID reader : feed.readers()) {
            if (node.peers().backlog(reader) < LONGEST_BACKLOG) {
                node.peers().tell(reader, CHANGED, notice);
            }
        }
        feed.advance(index, step);
    }

    /** On the control thread. */
    public void tick(long now) {
        if (now < forgetAt) {
            return;
        }
        forgetAt = now + FORGET_READERS_AFTER;
        for (String map : feeds.keySet()) {
            feeds.computeIfPresent(
                    map, (name, feed) -> feed.forgetSilentSince(now - FORGET_READERS_AFTER) ? null : feed);
        }
    }

    private ChangeFeed subscribe(String map, UUID reader) {
        long now = node.clock().now();
        return feeds.compute(map, (name, known) -> {
            ChangeFeed feed = known != null
                    ? known
                    : new ChangeFeed(partitionCount, feedsMade.getAndIncrement() << COUNT_BITS_PER_FEED);
            feed.subscribe(reader, now);
            return feed;
        });
    }

    /** Tells a reader where the partitions that this member may serve stand. */
    private void answer(UUID reader, Bytes question) {
        In in = new In(question);
        String map = in.readString();
        Lane lane = Lane.withId(in.readInt());
        long askedAt = in.readLong();
        ChangeFeed feed = subscribe(map, reader);
        if (lane.guarded() && !node.holdsLease(1)) {
            return;
        }
        Out out = new Out().writeString(map).writeLong(askedAt);
        int section = out.beginSection();
        for (Partition partition : node.partitions(lane)) {
            Route route = partition.route();
            if (route.state() == Route.State.SERVING && node.isSelf(route.owner())) {
                new Position(route.epoch(), feed.changes(partition.index())).writeTo(out.writeInt(partition.index()));
            }
        }
        out.endSection(section);
        node.peers().tell(reader, CONFIRM, out.toBytes());
    }
}
