package io.mapgrid.internal.refresh;

import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WireEntry;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Reads entries with their version and age, which neither loads them nor counts as a use. */
final class EntryViews {

    private EntryViews() {}

    static CompletableFuture<@Nullable WireEntry> read(ShardedMap map, MapCalls calls, Bytes key) {
        return calls.<@Nullable WireEntry>submit(
                new Get(map.id(), key, Get.Want.VIEW, false),
                Admission.REFUSE,
                result -> result.value() == null ? null : WireEntry.read(new In(result.value())));
    }
}
