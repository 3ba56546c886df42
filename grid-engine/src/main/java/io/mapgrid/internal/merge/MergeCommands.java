package io.mapgrid.internal.merge;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapChange.Arrival;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.Mutation;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.StoreRecords;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import io.mapgrid.internal.shard.WritePath;
import io.mapgrid.internal.storage.Entry;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Takes or turns down what the losing side of a split offers. On the owner, under the partition's monitor. */
final class MergeCommands implements MapHooks.CommandHandler {

    private final StoreRecords records;
    private final RetriedCommands retried;
    private final MergeDecisions decisions;

    MergeCommands(StoreRecords records, RetriedCommands retried, MergeDecisions decisions) {
        this.records = records;
        this.retried = retried;
        this.decisions = decisions;
    }

    @Override
    public boolean run(ShardOwner owner, Invocation invocation, MapCommand command) {
        if (command instanceof Merge merge) {
            merge(owner, invocation, merge);
        }
        return command instanceof Merge;
    }

    private void merge(ShardOwner owner, Invocation invocation, Merge merge) {
        Bytes key = merge.key();
        if (!owner.keyQueues().isFree(invocation, key)) {
            return;
        }
        StoreRecords.Unstored pending = records.unstored(owner.shard(), key);
        if (pending != null) {
            owner.isLoaded(invocation, key, false);
        }
        Entry existing = owner.live(key);
        boolean stored = records.isWritable(owner.map());

        long writtenHere = pending != null ? pending.version() : existing != null ? existing.version() : 0;
        // A move to another lane renumbers every entry, which hides whether this side wrote it since the fork.
        Arrival arrival = owner.shard().arrival();
        boolean renumbered = arrival != null && merge.fork() < writtenHere && writtenHere <= arrival.sequence();

        if (stored && writtenHere <= 0 && records.hasChangedRow(owner.shard(), key)) {
            // This side has changed the key too, though no entry is left to show it.
            records.rewrite(owner, invocation, key);
            return;
        }
        if (stored && (writtenHere <= 0 || (renumbered && pending == null)) && !merge.dirty()) {
            // Only the store knows which side wrote last.
            retried.runAsPartOfMerge(owner.map(), records.load(owner.map(), key));
            WritePath.run(
                    owner,
                    invocation,
                    Mutation.of(
                            owner,
                            key,
                            existing,
                            null,
                            Lifetime.UNCHANGED,
                            WriteOptions.of(WriteOption.MEMORY_ONLY),
                            Result.YES));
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
                    merge.dirty() || pending != null ? WriteOptions.NONE : WriteOptions.of(WriteOption.MEMORY_ONLY));
            return;
        }
        WireEntry offered = merge.image();
        if (offered == null && !merge.dirty()) {
            records.rewrite(owner, invocation, key);
            return;
        }
        if (offered == null || (stored && existing == null)) {
            invocation.reply(Result.NO, owner.shard().changedAt());
            return;
        }
        owner.offload(
                invocation,
                key,
                () -> Optional.ofNullable(decisions.decide(owner.map(), key, offered, existing)),
                decided -> {
                    Bytes value = decided.orElse(null);
                    boolean keeps = existing != null ? CompressedValues.same(existing.value(), value) : value == null;
                    if (keeps && (!stored || merge.dirty())) {
                        invocation.reply(Result.NO, owner.shard().changedAt());
                    } else {
                        // Where the other side's value has been stored, either may be the row's, so the winner is
                        // stored again.
                        WireEntry image = keeps && existing != null ? WireEntry.of(existing, owner.now()) : offered;
                        finish(
                                owner,
                                invocation,
                                key,
                                existing,
                                value == null ? null : renewed(image.with(value)),
                                WriteOptions.NONE);
                    }
                });
    }

    private static @Nullable WireEntry renewed(@Nullable WireEntry image) {
        return image == null ? null : image.renewed();
    }

    private static void finish(
            ShardOwner owner,
            Invocation invocation,
            Bytes key,
            @Nullable Entry existing,
            @Nullable WireEntry image,
            WriteOptions options) {
        WireEntry merging = ((Merge) invocation.command()).image();
        Bytes offered = image == null || merging == null ? null : merging.value();
        EntryEventType event = image != null ? EntryEventType.MERGED : Mutation.eventOf(existing, null);
        WritePath.run(owner, invocation, new Mutation(key, existing, image, options, event, Result.YES, offered));
    }
}
