package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Whether a map's pending writes are safe with the members of release 0.1. Such a member drops those that it is given
 * unless its own settings write the map behind, and only its changes show whether they do. Until they have, this member
 * leaves no write pending that the store will take.
 */
final class OldReleaseBacklog {

    /** The registry's kind for a map that release 0.1 has been seen to write behind. */
    static final String KIND = "old-release-behind";

    private final ShardedMap map;
    private final Node node;
    private final AtomicBoolean seen = new AtomicBoolean();

    OldReleaseBacklog(ShardedMap map, Node node) {
        this.map = map;
        this.node = node;
    }

    boolean mustDrain() {
        return !node.term().oldRelease().isEmpty() && !seen.get();
    }

    /** May be called under a partition's monitor. */
    void sawWriteBehind() {
        if (seen.compareAndSet(false, true)) {
            node.afterwards(() -> node.registry().publish(map.registryName(KIND, ""), Bytes.EMPTY));
        }
    }

    void registered(@Nullable Bytes value) {
        if (value != null) {
            seen.set(true);
        }
    }
}
