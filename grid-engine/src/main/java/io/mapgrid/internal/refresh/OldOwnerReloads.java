package io.mapgrid.internal.refresh;

import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.MapCommand.Write;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.shard.WriteOption;
import io.mapgrid.internal.shard.WriteOptions;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An owner of release 0.1 refreshes nothing by itself, so a reader of a later release has it reload a due entry. */
final class OldOwnerReloads implements MapHooks.CallListener {

    private static final Logger log = LoggerFactory.getLogger(OldOwnerReloads.class);
    private static final WriteOptions EVICT = WriteOptions.of(WriteOption.MEMORY_ONLY, WriteOption.SKIP_LOCKED);

    private final ShardedMap map;
    private final MapCalls calls;
    private final Node node;
    private final RowSource rows;
    private final KeyPauses pauses = new KeyPauses();

    OldOwnerReloads(ShardedMap map, MapCalls calls, Node node, RowSource rows) {
        this.map = map;
        this.calls = calls;
        this.node = node;
        this.rows = rows;
    }

    @Override
    public void ended(MapCommand.Keyed command) {
        long refreshAfter = map.refreshAfter();
        if (refreshAfter == 0
                || !map.hasStore()
                || !(command instanceof Get get)
                || get.want() == Get.Want.VIEW
                || get.want() == Get.Want.LOCK) {
            return;
        }
        Bytes key = get.key();
        UUID owner = map.partitionOf(key).route().owner();
        // The pause is also the back-off after a failure.
        if (owner != null
                && node.term().oldRelease().contains(owner)
                && pauses.tryPause(key, map.clock().now(), refreshAfter)) {
            CompletableFuture.completedFuture(key)
                    .thenComposeAsync(same -> EntryViews.read(map, calls, key), node.workers())
                    .thenCompose(entry -> reloadIfDue(key, entry, refreshAfter))
                    .exceptionally(failure -> {
                        log.debug("Could not refresh an entry of map '{}' on a member of MapGrid 0.1", map, failure);
                        return false;
                    });
        }
    }

    private CompletableFuture<Boolean> reloadIfDue(Bytes key, @Nullable WireEntry entry, long refreshAfter) {
        if (entry == null || entry.updatedAgo() < refreshAfter) {
            pauses.endAt(key, map.clock().now() + refreshAfter - (entry == null ? 0 : entry.updatedAgo()));
            return CompletableFuture.completedFuture(false);
        }
        return calls.submit(new Get(map.id(), key, Get.Want.LOCK, false), Admission.REFUSE, Result::isYes)
                .thenCompose(locked -> locked ? CompletableFuture.completedFuture(false) : reload(key, entry));
    }

    /** That release leaves an entry whose row is gone. An eviction loses nothing, even of a pending write. */
    private CompletableFuture<Boolean> reload(Bytes key, WireEntry entry) {
        return calls.submit(rows.reloadOf(key), Admission.REFUSE, result -> true)
                .thenCompose(loaded -> EntryViews.read(map, calls, key))
                .thenCompose(after -> after == null || after.version() != entry.version()
                        ? CompletableFuture.completedFuture(true)
                        : calls.submit(
                                new Write(
                                        map.id(),
                                        key,
                                        null,
                                        EVICT,
                                        entry.value(),
                                        Lifetime.UNCHANGED,
                                        0,
                                        entry.version()),
                                Admission.REFUSE,
                                result -> true));
    }
}
