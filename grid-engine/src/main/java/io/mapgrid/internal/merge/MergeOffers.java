package io.mapgrid.internal.merge;

import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.StoreRecords;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The losing side's part: it offers what a shard has made of its keys since the fork to their present owners. */
public final class MergeOffers {

    private static final Logger log = LoggerFactory.getLogger(MergeOffers.class);
    private static final int BATCH = 256;

    private final Node node;
    private final StoreRecords records;
    private final RetriedCommands retried;

    MergeOffers(Node node, StoreRecords records, RetriedCommands retried) {
        this.node = node;
        this.records = records;
        this.retried = retried;
    }

    /**
     * Under the partition's monitor, or with the shard to itself. It only reads the shard; the offers leave on workers.
     *
     * @param start nothing is sent before it completes
     * @return completes when all have been run, and logs those that failed; done already if there is nothing to offer
     */
    public CompletableFuture<Void> offer(Shard shard, long fork, boolean fromOtherLane, CompletableFuture<Void> start) {
        List<MapCommand.Keyed> offers = offersOf(shard, fork, fromOtherLane ? Merge.OTHER_LANE : fork);
        CompletableFuture<Void> sent = offers.isEmpty() ? CompletableFuture.completedFuture(null) : start;
        for (int from = 0; from < offers.size(); from += BATCH) {
            List<MapCommand.Keyed> batch = offers.subList(from, Math.min(offers.size(), from + BATCH));
            sent = sent.thenComposeAsync(earlier -> sendBatch(shard.map(), batch), node.workers());
        }
        return sent;
    }

    /** @param forkThere the fork as the receiver is to be told it */
    private List<MapCommand.Keyed> offersOf(Shard shard, long fork, long forkThere) {
        ShardedMap map = shard.map();
        List<MapCommand.Keyed> offers = new ArrayList<>();
        if (map.isCache() && !map.hasStore()) {
            return offers;
        }
        shard.entries().forEach(entry -> {
            long now = map.clock().now();
            if (Shard.sequenceOf(entry) > fork
                    && now < entry.expiresAt()
                    && records.unstored(shard, entry.key()) == null) {
                offers.add(
                        entry.version() < 0
                                ? records.load(map, entry.key())
                                : new Merge(map.id(), entry.key(), WireEntry.of(entry, now), false, forkThere));
            }
        });
        for (Bytes key : records.unstoredKeys(shard)) {
            StoreRecords.Unstored write = Objects.requireNonNull(records.unstored(shard, key));
            if (write.version() > fork) {
                offers.add(new Merge(map.id(), key, imageOf(shard, key, write.value()), true, forkThere));
            }
        }
        for (Bytes key : records.deletedRows(shard)) {
            if (records.unstored(shard, key) == null) {
                offers.add(new Merge(map.id(), key, null, false, forkThere));
            }
        }
        return offers;
    }

    private static @Nullable WireEntry imageOf(Shard shard, Bytes key, @Nullable Bytes value) {
        if (value == null) {
            return null;
        }
        Entry entry = shard.entries().get(key);
        return entry != null && CompressedValues.same(entry.value(), value)
                ? WireEntry.of(entry, shard.map().clock().now())
                : shard.map().imageOf(value, null, Lifetime.UNCHANGED);
    }

    private CompletableFuture<Void> sendBatch(ShardedMap map, List<MapCommand.Keyed> batch) {
        List<CompletableFuture<Void>> sent =
                batch.stream().map(command -> retried.run(map, command)).toList();
        retried.tick(map.clock().now());
        return CompletableFuture.allOf(sent.toArray(CompletableFuture<?>[]::new))
                .exceptionally(failure -> {
                    long failed = sent.stream()
                            .filter(CompletableFuture::isCompletedExceptionally)
                            .count();
                    log.error(
                            "{} entries of map '{}' could not be merged after a split",
                            failed,
                            map,
                            Futures.cause(failure));
                    return null;
                });
    }
}
