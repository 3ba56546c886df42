package io.mapgrid.internal.shard;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapChange.Touched;
import io.mapgrid.internal.shard.MapCommand.*;
import io.mapgrid.internal.storage.Entry;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The commands that read a shard. Under the partition's monitor. */
final class ReadCommands {

    /** A page ends early at about this size, whatever its limit. */
    private static final int PAGE_BYTES = 256 * 1024;

    private ReadCommands() {}

    static void get(ShardOwner owner, Invocation invocation, Get get) {
        Shard shard = owner.shard();
        Get.Want want = get.want();
        if (want == Get.Want.LOCK || want == Get.Want.VIEW) {
            invocation.reply(Objects.requireNonNull(withoutOwner(shard, get)), shard.changedAt());
            return;
        }
        long now = owner.now();
        long changedBefore = shard.changedAt();
        Entry entry = use(owner, get.key(), now);
        if (!invocation.hasWaited() && want != Get.Want.TOUCH) {
            owner.map().hooks().readListener().read(entry != null, now);
        }
        if (entry == null && want != Get.Want.TOUCH && owner.map().hasStore()) {
            if (!owner.keyQueues().isFree(invocation, get.key())
                    || !owner.isLoaded(invocation, get.key(), get.batched())) {
                return;
            }
            entry = use(owner, get.key(), now);
        }
        if (entry != null && owner.map().isDueForRefresh(entry, now)) {
            owner.map().hooks().refresher().due(owner, get.key());
        }
        if (entry != null && want == Get.Want.IMAGE) {
            entry = shard.entries().get(get.key());
        }
        Result result = entry != null && (want == Get.Want.COPY || want == Get.Want.WATCHED_COPY)
                ? owner.map()
                        .hooks()
                        .copySource()
                        .copyOf(owner, get, invocation.id().caller(), entry, now)
                : answer(shard, want, entry, now);
        // A read that has prolonged its entry waits until the backups know, or a failover could expire it early.
        boolean changed = shard.changedAt() != changedBefore;
        invocation.reply(result, entry == null || changed ? shard.changedAt() : Shard.sequenceOf(entry));
    }

    /** The live entry as it was, after counting a use of it. */
    static @Nullable Entry use(ShardOwner owner, Bytes key, long now) {
        Entry entry = owner.shard().entries().read(key, now);
        if (entry == null) {
            return null;
        }
        if (now >= entry.expiresAt()) {
            return owner.live(key);
        }
        if (entry.maxIdle() > 0) {
            long step = Shard.idleStep(entry.maxIdle());
            if (now / step > entry.accessedAt() / step) {
                owner.append(new Touched(owner.map().id(), key));
            }
        }
        return entry;
    }

    private static Result answer(Shard shard, Get.Want want, @Nullable Entry entry, long now) {
        if (entry == null) {
            return Result.NO;
        }
        return switch (want) {
            case VALUE, COPY, WATCHED_COPY -> Result.yes(entry.value());
            case IMAGE, VIEW ->
                Result.yes(WireEntryView.write(entry, now, shard.map().clock()));
            case PRESENCE, TOUCH, LOCK -> Result.YES;
        };
    }

    /** Answers from the shard as it is, changing nothing; null if that cannot be done. */
    static @Nullable Result withoutOwner(Shard shard, MapCommand command) {
        long now = shard.map().clock().now();
        if (command instanceof Get get) {
            if (get.want() == Get.Want.LOCK) {
                return Result.of(shard.isLocked(get.key(), now));
            }
            Entry entry = shard.entries().get(get.key());
            boolean absent = entry == null || shard.isExpired(entry, now);
            boolean needsStore = absent && shard.map().hasStore() && get.want() != Get.Want.VIEW;
            return needsStore ? null : answer(shard, get.want(), absent ? null : entry, now);
        }
        if (command instanceof Count) {
            int expired = shard.entries()
                    .expired(now, Integer.MAX_VALUE, key -> shard.isLocked(key, now))
                    .size();
            return Result.of(shard.entries().size() - expired, null);
        }

        return command instanceof Page page ? page(shard, page, now) : null;
    }

    private static Result page(Shard shard, Page page, long now) {
        Out out = new Out(1024);
        int[] taken = {0};
        long cursor = page.cursor();
        while (cursor >= 0 && taken[0] < page.limit() && out.size() < PAGE_BYTES) {
            cursor = shard.entries().scan(cursor, Math.min(8, page.limit() - taken[0]), entry -> {
                taken[0]++;
                if (!shard.isExpired(entry, now)) {
                    out.writeBytes(entry.key()).writeBytes(page.values() ? entry.value() : Bytes.EMPTY);
                }
            });
        }
        return Result.of(cursor, out.toBytes());
    }
}
