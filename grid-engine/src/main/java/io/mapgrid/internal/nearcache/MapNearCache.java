package io.mapgrid.internal.nearcache;

import io.mapgrid.config.NearCacheConfig;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.call.CallTimer;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.partition.Calls.Admission;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapCommand.Get;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.MapPart;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.storage.Entry;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Attaches one map to near caches: this member's own, if it has one, and those of the members that read from it. */
public final class MapNearCache implements MapHooks.CopySource, MapHooks.OwnerListener, MapHooks.CallListener, MapPart {

    /** The number of a result that may be kept in a near cache. Any other result has a plain value. */
    private static final long COPYABLE = 2;

    private final ShardedMap map;
    private final Node node;
    private final InvalidationSender sender;
    private final InvalidationReceiver receiver;
    private volatile @Nullable NearCache cache;
    private Runnable resume = () -> {};

    MapNearCache(ShardedMap map, InvalidationSender sender, InvalidationReceiver receiver, Node node) {
        this.node = node;

        this.map = map;
        this.sender = sender;
        this.receiver = receiver;
    }

    /**
     * Reads through this member's near cache, or null if the map has none.
     *
     * @param afterRead gives what the caller is to see of a value
     */
    public <K, V> @Nullable NearCacheReads<K, V> reads(
            MapCalls calls, CallTimer gets, UnaryOperator<@Nullable V> afterRead) {
        NearCacheConfig config = map.config().nearCache();
        if (config == null) {
            return null;
        }
        NearCache opened = receiver.open(map.name(), config, map::partitions, this::reportHit);
        cache = opened;
        return new NearCacheReads<>(
                map,
                opened,
                config.invalidateOnChange() ? Get.Want.WATCHED_COPY : Get.Want.COPY,
                calls,
                gets,
                afterRead);
    }

    private void reportHit(Bytes key) {
        node.calls().start(map.partitionOf(key), new Get(map.id(), key, Get.Want.TOUCH, false), 0, Admission.ALWAYS);
    }

    static boolean isCopyable(Result result) {
        return result.number() == COPYABLE;
    }

    @Override
    public Result copyOf(ShardOwner owner, Get get, UUID reader, Entry entry, long now) {
        // Only a lock keeps an expired entry. And in a move between lanes, no one owner counts the changes.
        if (now >= entry.expiresAt() || map.placement().location().isMoving()) {
            return Result.yes(entry.value());
        }
        UUID subscriber = get.want() == Get.Want.WATCHED_COPY ? reader : null;
        return Result.of(COPYABLE, sender.answerFetch(map.name(), owner.shard().partition(), entry, subscriber, now));
    }

    @Override
    public void changed(ShardOwner owner, @Nullable Bytes key, @Nullable EntryEventType event) {
        sender.changed(map.name(), owner.shard().partition(), key);
    }

    /** Whatever came of a write, this member's copy must not outlive it. */
    @Override
    public void ended(MapCommand.Keyed command) {
        NearCache current = cache;
        if (current != null && command.mayChangeEntry()) {
            current.invalidate(command.key());
        }
    }

    public void invalidateAll() {
        NearCache current = cache;
        if (current != null) {
            current.invalidateAll();
        }
    }

    @Override
    public void redefined(DefinitionInForce former) {
        if (map.definition().differsFrom(former)) {
            invalidateAll();
        }
    }

    @Override
    public void destroyed() {
        invalidateAll();
    }

    @Override
    public void heapIsShort() {
        invalidateAll();
    }

    @Override
    public void released() {
        resume = receiver.suspend(map.name());
        invalidateAll();
    }

    @Override
    public void retained() {
        resume.run();
    }

    @Override
    public void addMetrics(MetricSink sink) {
        NearCache current = cache;
        if (current != null) {
            sink.addNearCache(current.stats());
        }
    }
}
