package io.mapgrid.internal.store;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapChange.Written;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.WritePath;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.internal.store.StoreChange.Stored;
import io.mapgrid.internal.store.StoreCommand.SettleRefused;
import io.mapgrid.internal.store.StoreCommand.SettleRefused.Action;
import io.mapgrid.internal.store.StoreCommand.SettleRefused.Answer;
import java.util.List;

/** The owner's side of listing, retrying and discarding the pending writes that a store refuses. Under the monitor. */
final class RefusedWriteCommands implements MapHooks.CommandHandler {

    private final MapStores stores;
    private final LazyWriter writer;
    private final Coverage coverage;

    RefusedWriteCommands(MapStores stores, LazyWriter writer, Coverage coverage) {
        this.stores = stores;
        this.writer = writer;
        this.coverage = coverage;
    }

    @Override
    public boolean run(ShardOwner owner, Invocation invocation, MapCommand command) {
        if (command instanceof StoreCommand.ListRefused list) {
            invocation.reply(list(owner, list.most()), owner.shard().changedAt());
        } else if (command instanceof SettleRefused settle && owner.keyQueues().isFree(invocation, settle.key())) {
            settle(owner, invocation, settle);
        }
        return command instanceof StoreCommand.ListRefused || command instanceof SettleRefused;
    }

    private static Result list(ShardOwner owner, int most) {
        PendingWrites pending = StoredShard.pendingOf(owner.shard());
        Out out = new Out();
        if (pending != null) {
            pending.refusals(owner.now()).limit(most).forEach(refusal -> refusal.writeTo(out));
        }
        return Result.of(0, out.toBytes());
    }

    private void settle(ShardOwner owner, Invocation invocation, SettleRefused command) {
        Bytes key = command.key();
        PendingWrites pending = StoredShard.pendingOf(owner.shard());
        PendingWrite write = pending == null ? null : pending.oldest(key);
        Answer answer;
        if (pending == null || write == null || write.version != command.version()) {
            answer = Answer.NOT_PENDING;
        } else if (write.inFlight) {
            answer = Answer.IN_PROGRESS;
        } else if (command.action() == Action.DISCARD) {
            discard(owner, invocation, write);
            return;
        } else if (command.action() == Action.AWAIT_RETRY && write.strandedAt != 0) {
            answer = Answer.REFUSED;
        } else {
            writer.get().tryAgain();
            answer = pending.expedite(key, command.action() == Action.RETRY) ? Answer.REFUSED : Answer.IN_PROGRESS;
        }
        invocation.reply(answer.toResult(), owner.shard().changedAt());
    }

    /** The entry goes first, so that no copy ever has it without the pending write. */
    private void discard(ShardOwner owner, Invocation invocation, PendingWrite write) {
        Bytes key = write.row.key();
        Bytes map = owner.map().id();
        if (write.next == null) {
            Entry entry = owner.live(key);
            WritePath.append(owner, new Written(map, key, null), entry, entry == null ? null : EntryEventType.EVICTED);
            coverage.dropped();
        }
        invocation.commit(
                new Stored(map, List.of(new Backlog.Confirmation(key, write.version))), Answer.DISCARDED.toResult());
        stores.forgetFailure();
        owner.keyQueues().wake(key);
    }
}
