package io.mapgrid.internal.store;

import io.mapgrid.internal.call.RetriedCommands;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.store.StoreChange.Intended;
import io.mapgrid.internal.store.StoreChange.Stored;
import io.mapgrid.internal.store.StoreCommand.Rewrite;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A stored shard while this member owns it: its loads in flight, and its side of write-behind. */
final class StoreOwner implements Backlog {

    private final ShardOwner owner;
    private final StoredShard state;
    private final Node node;
    private final RetriedCommands retried;
    private final WriteThrough writeThrough;
    private final ShardLoads loads;

    StoreOwner(
            ShardOwner owner,
            StoredShard state,
            Node node,
            RetriedCommands retried,
            WriteThrough writeThrough,
            ShardLoads loads) {
        this.owner = owner;
        this.state = state;
        this.node = node;
        this.retried = retried;
        this.writeThrough = writeThrough;
        this.loads = loads;
    }

    ShardOwner shardOwner() {
        return owner;
    }

    ShardLoads loads() {
        return loads;
    }

    void finishInherited(Intended intent) {
        writeThrough.finishInherited(this, intent);
    }

    @Override
    public PendingWrites pending() {
        return state.pending();
    }

    @Override
    public CompletableFuture<Boolean> committed() {
        return owner.committed();
    }

    @Override
    public boolean mayCallStore() {
        return !owner.hasEnded() && (!owner.shard().partition().lane().guarded() || node.holdsLease(1));
    }

    @Override
    public boolean isLeaving() {
        synchronized (owner.shard().partition()) {
            return !owner.hasEnded()
                    && (owner.ownership().isLeaving() || owner.shard().isClosing());
        }
    }

    @Override
    public void resume(Runnable task, Runnable ended) {
        owner.resume(task, ended);
    }

    @Override
    public void confirm(List<Confirmation> stored) {
        owner.append(new Stored(owner.map().id(), stored));
    }

    @Override
    public void landed(Bytes key) {
        if (!owner.map().definition().writesBehind() && !owner.keyQueues().isClaimed(key)) {
            owner.keyQueues().wake(key);
        }
    }

    @Override
    public void wroteLate(Bytes key) {
        retried.run(owner.map(), new Rewrite(owner.map().id(), key));
    }
}
