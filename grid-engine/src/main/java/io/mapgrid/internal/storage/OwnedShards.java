package io.mapgrid.internal.storage;

import io.mapgrid.internal.codec.Bytes;
import java.util.function.Consumer;

/** The parts of one map that this member owns, as eviction sees them. */
public interface OwnedShards {

    /** Valid only during a visit. */
    interface Shard {

        EntryTable entries();

        /** Whether the key is neither locked nor in use. */
        boolean isEvictable(Bytes key);

        /** Drops the entry on every copy, if it is there and evictable. */
        boolean evict(Bytes key);
    }

    /** Runs the visitor under the partition's lock, or not at all if this member may not change the partition now. */
    void visit(int partition, Consumer<Shard> visitor);
}
