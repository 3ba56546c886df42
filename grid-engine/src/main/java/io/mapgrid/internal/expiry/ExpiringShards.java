package io.mapgrid.internal.expiry;

import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapHooks;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardOwner;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.storage.Entry;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One map's shards on this member, as far as its expiry goes. */
final class ExpiringShards implements MapHooks.CommandGate, MapHooks.CommandHandler, MapHooks.ChangeApplier {

    private static final Logger log = LoggerFactory.getLogger(ExpiringShards.class);

    /** How soon a shard is looked at again that could not be expired in full. */
    private static final long RECHECK = 100;

    private final ShardedMap map;
    private final Node node;
    private final MapExpiryService service;
    private final AtomicLong dueAt = new AtomicLong(Entry.NEVER);

    /** Whether any shard here has ever had a setting. */
    private volatile boolean used;

    ExpiringShards(ShardedMap map, Node node, MapExpiryService service) {
        this.map = map;
        this.node = node;
        this.service = service;
    }

    ShardedMap map() {
        return map;
    }

    @Override
    public boolean mayRun(ShardOwner owner, Invocation invocation, MapCommand command) {
        ShardExpiry expiry = used ? owner.shard().state(ShardExpiry.class) : null;
        if (expiry != null) {
            expiry.expire(owner);
        }
        return true;
    }

    @Override
    public boolean run(ShardOwner owner, Invocation invocation, MapCommand command) {
        if (!(command instanceof ExpiryCommand)) {
            return false;
        }
        service.checkRelease(map);
        Shard shard = owner.shard();
        ShardExpiry expiry = shard.state(ShardExpiry.class);
        ExpirySetting known = expiry == null ? ExpirySetting.UNSET : expiry.setting();
        if (command instanceof ExpiryCommand.Update update && update.setting().stamp() > known.stamp()) {
            invocation.commit(expiryOf(shard).changeTo(update.setting()), Result.YES);
            expiryOf(shard).expire(owner);
        } else {
            invocation.reply(Result.yes(known.writeTo(new Out()).toBytes()), shard.changedAt());
        }
        return true;
    }

    @Override
    public void apply(Shard shard, MapChange change, long sequence) {
        if (change instanceof ExpiryChange expiry && !service.isBesideOldRelease()) {
            expiryOf(shard).apply(expiry);
        } else if (used && change instanceof MapChange.Cleared cleared) {
            expiryOf(shard).cleared(cleared);
        }
    }

    private ShardExpiry expiryOf(Shard shard) {
        used = true;
        ShardExpiry known = shard.state(ShardExpiry.class);
        return known != null ? known : shard.attach(new ShardExpiry(shard, this::wakeAt));
    }

    private void wakeAt(long time) {
        if (time != Entry.NEVER) {
            dueAt.accumulateAndGet(time, Math::min);
            service.watch(this);
        }
    }

    long dueAt() {
        return dueAt.get();
    }

    /** On a worker: expires the owned shards that are due. */
    void expireDue() {
        dueAt.set(Entry.NEVER);
        try {
            map.forEachShard(this::expireIfDue);
        } catch (RuntimeException | Error e) {
            wakeAt(map.clock().now() + RECHECK);
            throw e;
        } finally {
            node.flush();
        }
    }

    private void expireIfDue(Shard shard) {
        ShardExpiry expiry = shard.state(ShardExpiry.class);
        if (expiry != null && shard.owner() != null) {
            ShardOwner owner = map.ownerIn(shard.partition());
            if (owner != null) {
                expiry.expire(owner);
            }
            long now = map.clock().now();
            wakeAt(expiry.dueAt() > now ? expiry.dueAt() : now + RECHECK);
        }
    }

    /** With no monitor held. */
    boolean hasDeadline() {
        AtomicBoolean found = new AtomicBoolean();
        forEachExpiry(expiry -> found.compareAndSet(false, expiry.hasDeadline()));
        return found.get();
    }

    /** With no monitor held, as a member of release 0.1 joins, which could not read a shard that has a setting. */
    void cancel() {
        if (hasDeadline()) {
            log.warn("The expiry of map '{}' is cancelled, since a member of MapGrid 0.1 has joined", map);
        }
        forEachExpiry(ShardExpiry::reset);
    }

    private void forEachExpiry(Consumer<ShardExpiry> action) {
        if (used) {
            map.forEachShard(
                    shard -> Optional.ofNullable(shard.state(ShardExpiry.class)).ifPresent(action));
        }
    }
}
