package io.mapgrid.internal.store;

import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapChange.Written;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import java.util.Objects;
import java.util.function.Function;

/** Gives one map's shards their {@link StoredShard}s when they first need one, and passes changes on to those. */
final class StoredShards implements MapHooks.ChangeApplier {

    private final Function<Shard, StoredShard> factory;

    StoredShards(Function<Shard, StoredShard> factory) {
        this.factory = factory;
    }

    StoredShard of(Shard shard) {
        StoredShard known = StoredShard.of(shard);
        return known != null ? known : shard.attach(factory.apply(shard));
    }

    StoreOwner of(ShardOwner owner) {
        return Objects.requireNonNull(of(owner.shard()).owner());
    }

    @Override
    public void apply(Shard shard, MapChange change, long sequence) {
        boolean needsState = change instanceof Written written ? written.isPending() : change instanceof StoreChange;
        StoredShard state = needsState ? of(shard) : StoredShard.of(shard);
        if (state != null) {
            state.apply(change, sequence);
        }
    }
}
