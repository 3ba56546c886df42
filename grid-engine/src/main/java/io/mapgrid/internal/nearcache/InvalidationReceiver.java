package io.mapgrid.internal.nearcache;

import io.mapgrid.Member;
import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The reader's side of near caches: passes on what owners say, and keeps asking them whether anything was missed. */
public final class InvalidationReceiver {

    private static final long TICK = 100;
    private static final long ASK_EVERY = 500;

    private record Open(NearCache cache, Supplier<Partition[]> partitions, Consumer<Bytes> hitReporter) {}

    private final Node node;
    private final Map<String, Open> open = new ConcurrentHashMap<>();
    private long tickAt;
    private long askAt;

    public InvalidationReceiver(Node node) {
        this.node = node;
        node.peers().listen(InvalidationSender.CHANGED, (owner, notice) -> onChanged(new In(notice)));
        node.peers().listen(InvalidationSender.CONFIRM, (owner, notice) -> onConfirm(new In(notice)));
    }

    /**
     * The map's near cache, the same at each call.
     *
     * @param hitReporter tells a key's owner of a hit, without blocking
     */
    public NearCache open(
            String map, NearCacheConfig config, Supplier<Partition[]> partitions, Consumer<Bytes> hitReporter) {
        return open.computeIfAbsent(
                        map,
                        name -> new Open(
                                new NearCache(config, partitions.get().length, node.codec(), node.clock()),
                                partitions,
                                hitReporter))
                .cache();
    }

    /** Forgets the map's near cache, and returns what takes it up again. */
    Runnable suspend(String map) {
        Open suspended = open.remove(map);
        return () -> open.compute(map, (name, known) -> known != null ? known : suspended);
    }

    /** On the control thread. */
    public void tick(long now) {
        if (now < tickAt) {
            return;
        }
        tickAt = now + TICK;
        boolean asking = now >= askAt;
        if (asking) {
            askAt = now + ASK_EVERY;
        }
        open.forEach((map, each) -> {
            Partition[] partitions = each.partitions().get();
            each.cache().drainHits(each.hitReporter());
            if (asking && each.cache().needsConfirming()) {
                ask(map, partitions[0].lane(), now);
            }
            each.cache().tick(index -> partitions[index].route().epoch());
        });
    }

    /** Drops every copy, so that a closed member serves none. */
    public void close() {
        open.values().forEach(each -> each.cache().close());
    }

    private void ask(String map, Lane lane, long now) {
        Bytes question =
                new Out().writeString(map).writeInt(lane.id()).writeLong(now).toBytes();
        for (Member member : node.term().members()) {
            if (member.holdsData()) {
                node.peers().tell(member.id(), InvalidationSender.ASK, question);
            }
        }
    }

    private void onChanged(In in) {
        Open reader = open.get(in.readString());
        if (reader != null) {
            reader.cache().changed(in.readInt(), in.readNullableBytes(), Position.read(in));
        }
    }

    private void onConfirm(In in) {
        Open reader = open.get(in.readString());
        if (reader != null) {
            long askedAt = in.readLong();
            for (In positions = in.readSection(); positions.hasMore(); ) {
                reader.cache().confirm(positions.readInt(), Position.read(positions), askedAt);
            }
        }
    }
}
