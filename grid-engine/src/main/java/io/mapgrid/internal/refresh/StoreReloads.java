package io.mapgrid.internal.refresh;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.CompressedValues;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.refresh.ShardReloads.Reload;
import io.mapgrid.internal.shard.Lifetime;
import io.mapgrid.internal.shard.MapChange.Written;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.shard.WireEntry;
import io.mapgrid.internal.shard.WritePath;
import io.mapgrid.internal.storage.Entry;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reloads one map's due entries from its store. A member makes one call at a time for that, with all the keys that have
 * fallen due meanwhile, so reloads take little from the loads that callers wait for.
 */
final class StoreReloads implements MapHooks.Refresher {

    private static final Logger log = LoggerFactory.getLogger(StoreReloads.class);
    private static final long GATHER_MILLIS = 20;
    private static final int MOST_QUEUED = 100_000;

    private final ShardedMap map;
    private final Node node;
    private final RowSource rows;

    // Guarded by this, which may be taken under a partition's monitor.
    private final Queue<Reload> queued = new ArrayDeque<>(0);
    private boolean running;
    private long quietUntil = Long.MIN_VALUE;

    StoreReloads(ShardedMap map, Node node, RowSource rows) {
        this.map = map;
        this.node = node;
        this.rows = rows;
    }

    @Override
    public synchronized void due(ShardOwner owner, Bytes key) {
        if (!map.hasStore() || queued.size() >= MOST_QUEUED || !mayReplace(owner, key)) {
            return;
        }
        Reload reload = ShardReloads.of(owner.shard()).begin(owner, key);
        if (reload != null) {
            queued.add(reload);
            if (!running) {
                node.schedule(GATHER_MILLIS, this::readNext);
                running = true;
            }
        }
    }

    /** A function or the holder of a lock has read the entry, so it must not change underneath. */
    private boolean mayReplace(ShardOwner owner, Bytes key) {
        return owner.isEvictable(key) && !rows.mayLagBehind(owner.shard(), key);
    }

    private void readNext() {
        StoreDefinition store = map.definition().settings().store();
        List<Reload> batch = nextBatch(store == null ? Integer.MAX_VALUE : store.loadBatchSize());
        if (!batch.isEmpty()) {
            rows.read(
                    batch.stream().map(reload -> reload.key).distinct().toList(),
                    found -> end(batch, reload -> {
                        if (isSource(store)) {
                            install(reload, found.get(reload.key));
                        }
                    }),
                    failure -> {
                        warn(failure);
                        end(batch, reload -> {});
                    });
        }
    }

    /** A key that has failed goes into smaller batches, so that a row which fails its call holds the others up only so long. */
    private synchronized List<Reload> nextBatch(int size) {
        List<Reload> batch = new ArrayList<>();
        int most = size;
        for (Reload next = queued.peek(); next != null; next = queued.peek()) {
            most = Math.min(most, Math.max(1, size >> Math.min(30, 4 * next.failures)));
            if (batch.size() >= most) {
                break;
            }
            batch.add(queued.remove());
        }
        running = !batch.isEmpty();
        return batch;
    }

    /** A deploy may have taken the store away during the call, and then an absent row says nothing. */
    private boolean isSource(@Nullable StoreDefinition asked) {
        StoreDefinition store = map.definition().settings().store();
        return asked != null && store != null && store.id() == asked.id();
    }

    /** @param landing runs under the monitor; unless it changes the entry, the reload has failed */
    private void end(List<Reload> batch, Consumer<Reload> landing) {
        try {
            for (Reload reload : batch) {
                Runnable land = () -> {
                    if (ShardReloads.of(reload.owner.shard()).isCurrent(reload)) {
                        reload.retryAt = reload.owner.now() + Backoff.after(reload.failures + 1);
                        landing.accept(reload);
                    }
                };
                reload.owner.resume(land, () -> {});
            }
            node.flush();
        } finally {
            node.schedule(0, this::readNext);
        }
    }

    private void install(Reload reload, RowSource.@Nullable Found row) {
        ShardOwner owner = reload.owner;
        Entry old = owner.live(reload.key);
        if (old == null || !mayReplace(owner, reload.key)) {
            return;
        }
        Long timeLeft = row == null ? null : row.timeLeft();
        if (row == null || (timeLeft != null && timeLeft <= 0)) {
            EntryEventType why = row == null ? EntryEventType.REMOVED : EntryEventType.EXPIRED;
            WritePath.append(owner, new Written(map.id(), reload.key, null), old, why);
            return;
        }
        Bytes value = row.value();
        if (value == null || map.hooks().admission().refusalOfLoaded(owner, reload.key, value) != null) {
            return;
        }
        long timeToLive =
                timeLeft != null ? timeLeft : map.hooks().backing().keepsExpiry() ? Lifetime.DEFAULT : Lifetime.KEEP;
        WireEntry image = map.imageOf(value, old, new Lifetime(timeToLive, Lifetime.KEEP));
        WritePath.append(
                owner,
                new Written(map.id(), reload.key, image).asLoaded(),
                old,
                CompressedValues.same(value, old.value()) ? null : EntryEventType.LOADED);
    }

    private void warn(Throwable failure) {
        long now = map.clock().now();
        synchronized (this) {
            if (now < quietUntil) {
                return;
            }
            quietUntil = now + Backoff.LONGEST;
        }
        log.warn("Could not refresh entries of map '{}'. They keep their values until a later try", map, failure);
    }
}
