package io.mapgrid.internal.index;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.partition.Ownership;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Route;
import io.mapgrid.internal.shard.Shard;
import java.util.Collection;
import java.util.HashSet;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The keys of a shard that have changed since something was derived from its entries. A write only notes its key here,
 * since it may run on a thread of the transport. A query adds these keys to those that were proposed, so it sees the
 * shard as it is and not as it was.
 *
 * <p>Guarded by the partition's monitor, but for {@link #isQuiet}.
 */
final class ChangedKeys {

    /** So many keys are worth a worker's while. */
    static final int MANY = 256;

    private final Shard shard;
    private final Partition partition;
    private final IntUnaryOperator mostKeys;
    private final Runnable onMany;
    private Set<Bytes> keys = new HashSet<>();
    private boolean lost;

    /** Where later changes are noted. A query that still holds this object finds them there. */
    private @Nullable ChangedKeys next;

    /** The route under which the shard was last seen owned, committed and unchanged. */
    private volatile @Nullable Route quietOn;

    private final long sequence;

    /** @param mostKeys how many keys are worth noting in a shard of a given size */
    ChangedKeys(Shard shard, IntUnaryOperator mostKeys, Runnable onMany) {
        this.shard = shard;
        this.partition = shard.partition();
        this.mostKeys = mostKeys;
        this.onMany = onMany;
        this.sequence = shard.positionOf(shard.changedAt());
    }

    void add(Bytes key) {
        if (!lost && keys.add(key.compact())) {
            quietOn = null;
            if (keys.size() > mostKeys.applyAsInt(shard.entries().size())) {
                loseTrack();
            } else if (keys.size() == MANY) {
                onMany.run();
            }
        }
    }

    /** From now on any key may have changed. Whoever takes this object off its shard calls this or {@link #continued}. */
    void loseTrack() {
        keys = Set.of();
        lost = true;
        quietOn = null;
    }

    /** A fresh start, to take this object's place on the shard. */
    ChangedKeys continued() {
        quietOn = null;
        next = new ChangedKeys(shard, mostKeys, onMany);
        return next;
    }

    boolean hasLostTrack() {
        return lost;
    }

    Set<Bytes> keys() {
        return keys;
    }

    /** The last change before these. */
    long sequence() {
        return sequence;
    }

    /** From any thread: whether this member owns the shard right now, with nothing changed and nothing uncommitted. */
    boolean isQuiet() {
        Route route = quietOn;
        return route != null && partition.stillRunsOn(route);
    }

    /** Reads the proposed entries and those that have changed since, or all if those are not known. */
    ShardScan read(Shard current, Codec codec, Collection<Bytes> proposed) {
        if (current != shard) {
            return ShardScan.ofAll(current, codec);
        }
        if (!lost && next == null && keys.isEmpty()) {
            Ownership ownership = partition.ownership();
            quietOn = ownership != null && ownership.isCommitted(shard.changedAt()) ? partition.route() : null;
            return ShardScan.of(shard, codec, proposed);
        }
        Set<Bytes> wanted = new HashSet<>(proposed);
        for (ChangedKeys changes = this; changes != null; changes = changes.next) {
            if (changes.lost) {
                return ShardScan.ofAll(shard, codec);
            }
            wanted.addAll(changes.keys);
        }
        return ShardScan.of(shard, codec, wanted);
    }
}
