package io.mapgrid.internal.map;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.map.MapChange.Arrival;
import io.mapgrid.internal.map.MapCommand.Load;
import io.mapgrid.internal.map.MapCommand.Merge;
import io.mapgrid.internal.map.MapCommand.Rewrite;
import io.mapgrid.internal.map.MapCommand.Write;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.persistence.PendingWrite;
import io.mapgrid.internal.persistence.Row;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Merges what the losing side of a split wrote into the copy that won. Only what it changed after the split is offered,
 * so an entry that the winning side removed stays removed unless the losing side wrote it again.
 */
final class Merging {

    private static final Logger log = LoggerFactory.getLogger(Merging.class);
    private static final int BATCH = 256;

    private Merging() {}

    /** On a worker of the losing member, which has the shard to itself. */
    static void offer(Shard shard, long fork) {
        send(shard.map, offersOf(shard, fork, shard.isWhereItsMapIs() ? fork : Merge.OTHER_LANE))
                .join();
    }

    /**
     * What the shard has made of its keys since the fork.
     *
     * @param forkThere the fork as the receiver is to be told it
     */
    static List<MapCommand.Keyed> offersOf(Shard shard, long fork, long forkThere) {
        MapContext map = shard.map;
        List<MapCommand.Keyed> offers = new ArrayList<>();
        if (map.isCache() && !map.hasStore()) {
            return offers;
        }
        shard.entries.forEach(entry -> {
            long now = map.clock().now();
            if (Shard.sequenceOf(entry) > fork && now < entry.expiresAt() && shard.pendingWrite(entry.key()) == null) {
                offers.add(
                        entry.version() < 0
                                ? new Load(map.id(), entry.key(), false)
                                : new Merge(map.id(), entry.key(), Image.of(entry, now), false, forkThere));
            }
        });
        for (Bytes key : shard.pending == null ? Set.<Bytes>of() : shard.pending.keys()) {
            PendingWrite write = Objects.requireNonNull(shard.pendingWrite(key));
            if (write.version() > fork) {
                offers.add(new Merge(map.id(), key, imageOf(shard, write.row()), true, forkThere));
            }
        }
        for (Row row : shard.disputes == null ? List.<Row>of() : shard.disputes.changedRows()) {
            if (row.value() == null && shard.pendingWrite(row.key()) == null) {
                offers.add(new Merge(map.id(), row.key(), null, false, forkThere));
            }
        }
        return offers;
    }

    /** Writes the rows again that the members who have come back may have written over. */
    static void settleDisputes(MapContext map) {
        map.forEachShard(shard -> {
            if (shard.owner != null && shard.disputes != null) {
                for (Row row : shard.disputes.changedRows()) {
                    runAsPartOfMerge(map, new Rewrite(map.id(), row.key()));
                }
            }
        });
    }

    /** The cluster is not safe until it has run. */
    static void runAsPartOfMerge(MapContext map, MapCommand.Keyed command) {
        Runnable ended = map.node().safety().merging();
        map.errands().run(map, command).whenComplete((nothing, failure) -> ended.run());
    }

    private static @Nullable Image imageOf(Shard shard, Row row) {
        Entry entry = shard.entries.get(row.key());
        if (row.value() == null) {
            return null;
        }
        return entry != null && entry.value().equals(row.value())
                ? Image.of(entry, shard.map.clock().now())
                : shard.map.imageOf(row.value(), null, Lifetime.UNCHANGED);
    }

    /** Completes when all have been run, a batch at a time. It logs those that fail. */
    static CompletableFuture<Void> send(MapContext map, List<MapCommand.Keyed> offers) {
        CompletableFuture<Void> sent = CompletableFuture.completedFuture(null);
        for (int from = 0; from < offers.size(); from += BATCH) {
            List<MapCommand.Keyed> batch = offers.subList(from, Math.min(offers.size(), from + BATCH));
            sent = sent.thenComposeAsync(
                    earlier -> sendBatch(map, batch), map.node().workers());
        }
        return sent;
    }

    private static CompletableFuture<Void> sendBatch(MapContext map, List<MapCommand.Keyed> batch) {
        List<CompletableFuture<Void>> sent =
                batch.stream().map(command -> map.errands().run(map, command)).toList();
        map.errands().tick(map.clock().now());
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

    /** On the owner, under the partition's monitor. */
    static void merge(ShardOwner owner, Invocation invocation, Merge merge) {
        Bytes key = merge.key();
        if (!owner.turns().isFree(invocation, key)) {
            return;
        }
        PendingWrite pending = owner.shard.pendingWrite(key);
        if (pending != null) {
            owner.loads().isSettled(invocation, key, false);
        }
        Entry existing = owner.live(key);
        boolean stored = owner.map.stores().isWritable();

        long writtenHere = pending != null ? pending.version() : existing != null ? existing.version() : 0;
        // A move to another lane numbers every entry afresh, which hides whether this side has written it since the
        // fork.
        Arrival arrival = owner.shard.arrival;
        boolean renumbered = arrival != null && merge.fork() < writtenHere && writtenHere <= arrival.sequence();
        Row disputed = owner.shard.disputes == null ? null : owner.shard.disputes.rowOf(key);
        if (stored && writtenHere <= 0 && disputed != null) {
            // This side has changed the key too, though no entry is left to show it.
            Writes.rewrite(owner, invocation, new Rewrite(merge.map(), key));
            return;
        }
        if (stored && (writtenHere <= 0 || (renumbered && pending == null)) && !merge.dirty()) {
            // Only the store knows which side wrote last.
            runAsPartOfMerge(owner.map, new Load(merge.map(), key, false));
            WritePath.run(
                    owner,
                    invocation,
                    Mutation.of(owner, key, existing, null, Lifetime.UNCHANGED, Write.MEMORY_ONLY, Result.YES));
            return;
        }
        if (stored && (writtenHere <= Math.max(0, merge.fork()) || renumbered)) {
            // No conflict, and the store has or must get the other side's change whatever the policy.
            finish(
                    owner,
                    invocation,
                    key,
                    existing,
                    renewed(merge.image()),
                    merge.dirty() || pending != null ? 0 : Write.MEMORY_ONLY);
            return;
        }
        Image offered = merge.image();
        if (offered == null && !merge.dirty()) {
            Writes.rewrite(owner, invocation, new Rewrite(merge.map(), key));
            return;
        }
        if (offered == null || (stored && existing == null)) {
            invocation.reply(Result.NO, owner.shard.changedAt);
            return;
        }
        owner.offload(
                invocation,
                key,
                () -> Optional.ofNullable(MergeDecisions.decide(owner.map, key, offered, existing)),
                decided -> {
                    Bytes value = decided.orElse(null);
                    boolean keeps = existing != null ? existing.value().equals(value) : value == null;
                    if (keeps && (!stored || merge.dirty())) {
                        invocation.reply(Result.NO, owner.shard.changedAt);
                    } else {
                        // Where the other side's value has been stored, either may be the row's, so the winner is
                        // stored again.
                        Image image = keeps && existing != null ? Image.of(existing, owner.now()) : offered;
                        finish(owner, invocation, key, existing, value == null ? null : renewed(image.with(value)), 0);
                    }
                });
    }

    private static @Nullable Image renewed(@Nullable Image image) {
        return image == null ? null : image.renewed();
    }

    private static void finish(
            ShardOwner owner,
            Invocation invocation,
            Bytes key,
            @Nullable Entry existing,
            @Nullable Image image,
            int flags) {
        Image merging = ((Merge) invocation.command()).image();
        Bytes offered = image == null || merging == null ? null : merging.value();
        EntryEventType event = image != null ? EntryEventType.MERGED : Mutation.eventOf(existing, null);
        WritePath.run(owner, invocation, new Mutation(key, existing, image, flags, event, Result.YES, offered));
    }
}
