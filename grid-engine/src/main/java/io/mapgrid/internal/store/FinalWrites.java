package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.KeyNames;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The stores' part in a graceful stop. Its deadlines are of {@link System#nanoTime()}, and it is for one thread. */
public final class FinalWrites {

    private static final Logger log = LoggerFactory.getLogger(FinalWrites.class);
    private static final long RETRY_NANOS = 1_000_000_000;
    private static final int KEYS_NAMED = 1000;

    /** For so long a store that fails is tried, if the directory keeps what it does not take. */
    private static final long PATIENCE_NANOS = 3_000_000_000L;

    private final Node node;
    private final PerMap<StoredMap> maps;
    private long retryAt = System.nanoTime();
    private volatile long hurriedSince;

    FinalWrites(Node node, PerMap<StoredMap> maps) {
        this.node = node;
        this.maps = maps;
    }

    /** Whether any map has to do with a store. */
    public boolean areAny() {
        return storedMaps().findAny().isPresent();
    }

    /** Writes what other members hold for stores that only this one has. Returns the maps that were not drained in time. */
    public List<ShardedMap> drainForOthers(long deadline) {
        List<StoredMap> dependent =
                maps.all().filter(stored -> dependsOnThisMember(stored.map())).toList();
        // All are hurried at once, so that one whose store is down costs the others nothing.
        dependent.forEach(StoredMap::beginFlush);
        return dependent.stream()
                .filter(stored -> !MapFlush.drain(stored::newFlush, deadline))
                .map(StoredMap::map)
                .toList();
    }

    /** Whether another member may hold pending writes that only this one can store as they are. */
    private boolean dependsOnThisMember(ShardedMap map) {
        StoreDefinition own = map.declared().store();
        Term term = node.term();
        if (own == null || !term.oldRelease().isEmpty() || !map.definition().mayHavePendingWrites()) {
            return false;
        }
        DefinitionInForce.Providers providers = map.definition().providersOf(own.id());
        return providers.dependOn(node.self(), term.leaving())
                && term.members().stream()
                        .anyMatch(other -> other.holdsData()
                                && !node.isSelf(other.id())
                                && !(providers.preferred().contains(other.id())
                                        && providers.preferred().contains(node.self())));
    }

    /** Hurries what this member holds, and says whether the stores have all of it. */
    public boolean areWritten() {
        if (hurriedSince == 0) {
            hurriedSince = System.nanoTime();
        }
        boolean afresh = System.nanoTime() - retryAt >= 0;
        if (afresh) {
            retryAt = System.nanoTime() + RETRY_NANOS;
        }
        storedMaps().forEach(stored -> hurry(stored, afresh));
        return storedMaps().map(StoredMap::map).noneMatch(this::hasWritesToMake);
    }

    /** From any thread: whether this member has writes to make that need a quorum of the members. */
    public boolean needLease() {
        return storedMaps()
                .map(StoredMap::map)
                .anyMatch(map -> (map.lane().guarded() || map.lane().isDurable()) && hasWritesToMake(map));
    }

    /** There is no time to sit out a long back-off. */
    private static void hurry(StoredMap stored, boolean afresh) {
        WriteBehind writer = stored.writerIfMade();
        if (writer != null && writer.ownedCount() > 0) {
            stored.map().forEachShard(shard -> {
                PendingWrites pending = StoredShard.pendingOf(shard);
                if (pending != null) {
                    pending.flush(Long.MAX_VALUE, afresh);
                }
            });
            if (afresh) {
                writer.tryAgain();
            }
        }
    }

    /** Copies that this member only backs up count too: their owner may be dying. */
    private boolean hasWritesToMake(ShardedMap map) {
        boolean hasProvider =
                map.definition().providers().values().stream().anyMatch(providers -> !providers.isEmpty());
        if (!hasProvider || (map.lane().guarded() && !node.mayGetLease(1)) || isLeftOnDisk(map)) {
            return false;
        }
        AtomicBoolean busy = new AtomicBoolean();
        map.forEachShard(shard -> {
            StoredShard state = shard.partition().isWaiting() ? null : StoredShard.of(shard);
            if ((shard.owner() != null && !shard.owner().keyQueues().isIdle())
                    || (state != null && state.hasWritesToMake())) {
                busy.set(true);
            }
        });
        return busy.get();
    }

    /** Whether the map's store has had its chance, and the next start is to write what it has not taken. */
    private boolean isLeftOnDisk(ShardedMap map) {
        return isOnDisk(map)
                && hurriedSince != 0
                && System.nanoTime() - hurriedSince > PATIENCE_NANOS
                && isFailing(maps.of(map));
    }

    /** A member that only backs writes up has not tried the store, and sees only that they do not go. */
    private static boolean isFailing(StoredMap stored) {
        WriteBehind writer = stored.writerIfMade();
        return writer == null || writer.ownedCount() == 0 || writer.isStoreFailing();
    }

    private static boolean isOnDisk(ShardedMap map) {
        return map.lane().isDurable() && !map.placement().location().isMoving();
    }

    public void reportUnwritten() {
        storedMaps().map(StoredMap::map).forEach(map -> {
            List<Bytes> keys = new ArrayList<>();
            map.forEachShard(shard ->
                    Stream.ofNullable(StoredShard.pendingOf(shard)).forEach(pending -> keys.addAll(pending.keys())));
            if (!keys.isEmpty() && isOnDisk(map)) {
                log.warn(
                        "This member stops with changes to {} key(s) of map '{}' that its store does not have. They are kept in"
                                + " grid.persistence.directory, and are stored after the next start",
                        keys.size(),
                        map);
            } else if (!keys.isEmpty() && map.lane().guarded() && !node.mayGetLease(1)) {
                log.error(
                        "This member stops with changes to map '{}' that it may not store, as it has no majority"
                                + " (split-brain.minimum-cluster-size). Unless a missing member is still running, they are lost. To keep"
                                + " such changes, start another member and call Grid.acceptLostPartitions() before the stop. Their keys: {}",
                        map,
                        KeyNames.of(node.codec(), keys, KEYS_NAMED));
            } else if (!keys.isEmpty()) {
                log.error(
                        "This member stops with changes to map '{}' that its store does not have. Unless another member has"
                                + " a copy, they are lost: {}",
                        map,
                        KeyNames.of(node.codec(), keys, KEYS_NAMED));
            }
        });
    }

    private Stream<StoredMap> storedMaps() {
        return maps.all()
                .filter(stored -> stored.map().hasStore()
                        || stored.writerIfMade() != null
                        || stored.stores().own() != null);
    }
}
